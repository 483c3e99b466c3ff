syrinx_library(syrinx_lab
  SOURCES lab.cpp lab_folder.cpp lab_jobs.cpp lab_steps.cpp page_toml.cpp
  PUBLIC syrinx_disk nlohmann_json::nlohmann_json
  PRIVATE syrinx_config tomlplusplus::tomlplusplus)
