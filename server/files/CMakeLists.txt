syrinx_library(syrinx_files
  SOURCES design_table.cpp disk.cpp evtaf.cpp gesture_file.cpp recording.cpp settings_file.cpp
          sound_file.cpp table.cpp time_column.cpp toml_table.cpp
  PUBLIC syrinx_engine
  PRIVATE syrinx_analysis PkgConfig::sndfile tomlplusplus::tomlplusplus)
