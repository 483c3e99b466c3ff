syrinx_library(syrinx_sound_files
  SOURCES evtaf.cpp file_window.cpp intan_decoder.cpp mp3_decoder.cpp open_ephys_decoder.cpp praat_decoder.cpp
          resampler.cpp sndfile_decoder.cpp sound_file.cpp sound_writer.cpp
  PUBLIC syrinx_disk
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::mpg123 PkgConfig::sndfile PkgConfig::soxr)
target_compile_options(syrinx_sound_files PRIVATE -O3)
