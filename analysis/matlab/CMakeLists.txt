syrinx_library(syrinx_matlab
  SOURCES matlab_file.cpp matlab_sizes.cpp matlab_sound.cpp
  PUBLIC syrinx_sound_files
  PRIVATE PkgConfig::matio)
