syrinx_library(syrinx_disk
  SOURCES child_process.cpp disk.cpp draft_file.cpp
  PUBLIC syrinx_protocol
  PRIVATE PkgConfig::icu)
