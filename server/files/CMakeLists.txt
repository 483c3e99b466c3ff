# The record and the experiments' sessions need only these.
syrinx_library(syrinx_disk
  SOURCES detector_file.cpp disk.cpp draft_file.cpp evtaf.cpp file_window.cpp kept_file.cpp mp3_decoder.cpp
          resampler.cpp sndfile_decoder.cpp sound_file.cpp sound_writer.cpp stimulus_file.cpp
  PUBLIC syrinx_protocol
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::crypto PkgConfig::mpg123 PkgConfig::sndfile PkgConfig::soxr)

# Tables and sound, as channels.
syrinx_library(syrinx_inputs
  SOURCES gesture_file.cpp input_reader.cpp signal_reader.cpp sound_input.cpp sound_survey.cpp table.cpp
          table_columns.cpp table_reader.cpp text_lines.cpp time_column.cpp
  PUBLIC syrinx_disk)

syrinx_library(syrinx_files
  SOURCES experiment_table.cpp route_table.cpp settings_file.cpp song_file.cpp toml_table.cpp trigger_table.cpp
  PUBLIC syrinx_engine syrinx_inputs
  PRIVATE tomlplusplus::tomlplusplus)
file(GLOB songs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/songs/*.toml)
syrinx_embed(syrinx_files song_files ${songs})
