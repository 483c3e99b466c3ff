# The record and the experiments' sessions need only these.
syrinx_library(syrinx_disk
  SOURCES disk.cpp evtaf.cpp resampler.cpp sound_file.cpp stimulus_file.cpp
  PUBLIC syrinx_protocol
  PRIVATE PkgConfig::crypto PkgConfig::sndfile PkgConfig::soxr)

syrinx_library(syrinx_files
  SOURCES experiment_table.cpp gesture_file.cpp route_table.cpp settings_file.cpp
          song_file.cpp table.cpp time_column.cpp toml_table.cpp
  PUBLIC syrinx_disk syrinx_engine
  PRIVATE tomlplusplus::tomlplusplus)
file(GLOB songs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/songs/*.toml)
syrinx_embed(syrinx_files song_files ${songs})
