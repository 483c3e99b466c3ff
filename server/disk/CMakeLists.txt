syrinx_library(syrinx_disk
  SOURCES disk.cpp draft_file.cpp
  PUBLIC syrinx_protocol
  PRIVATE PkgConfig::icu)
