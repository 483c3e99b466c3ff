# The daemon's record needs only these.
syrinx_library(syrinx_disk
  SOURCES disk.cpp evtaf.cpp sound_file.cpp
  PUBLIC syrinx_protocol
  PRIVATE PkgConfig::sndfile)

syrinx_library(syrinx_files
  SOURCES experiment_table.cpp gesture_file.cpp resampler.cpp route_table.cpp settings_file.cpp
          song_file.cpp table.cpp time_column.cpp toml_table.cpp
  PUBLIC syrinx_disk syrinx_engine
  PRIVATE PkgConfig::soxr tomlplusplus::tomlplusplus)
file(GLOB songs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/songs/*.toml)
syrinx_embed(syrinx_files song_files ${songs})
