syrinx_library(syrinx_experiment_files
  SOURCES detector_file.cpp kept_file.cpp stimulus_file.cpp
  PUBLIC syrinx_sound_files
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::crypto)
