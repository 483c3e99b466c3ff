syrinx_library(syrinx_config
  SOURCES context_section.cpp experiment_section.cpp route_section.cpp settings_file.cpp song_file.cpp
          toml_reader.cpp trigger_section.cpp
  PUBLIC syrinx_engine syrinx_experiment_files syrinx_inputs
  PRIVATE tomlplusplus::tomlplusplus)
file(GLOB songs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/songs/*.toml)
syrinx_embed(syrinx_config song_files ${PROJECT_SOURCE_DIR}/songs ${songs})
