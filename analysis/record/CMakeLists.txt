syrinx_library(syrinx_record_reader
  SOURCES detector_replay.cpp log_migration.cpp log_reader.cpp log_text.cpp loose_comparison.cpp
          record_folders.cpp replay.cpp track_reader.cpp
  PUBLIC syrinx_record
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::archive)
