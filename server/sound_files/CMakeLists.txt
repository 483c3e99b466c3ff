syrinx_library(syrinx_sound_files
  SOURCES evtaf.cpp file_window.cpp mp3_decoder.cpp resampler.cpp sndfile_decoder.cpp sound_file.cpp
          sound_writer.cpp
  PUBLIC syrinx_disk
  PRIVATE PkgConfig::mpg123 PkgConfig::sndfile PkgConfig::soxr)
