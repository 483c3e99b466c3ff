syrinx_library(syrinx_files
  SOURCES disk.cpp gesture_file.cpp settings_file.cpp sound_file.cpp table.cpp time_column.cpp
  PUBLIC syrinx_engine
  PRIVATE PkgConfig::sndfile tomlplusplus::tomlplusplus)
