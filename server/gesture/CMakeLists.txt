syrinx_library(syrinx_gesture
  SOURCES pitch_map.cpp songs.cpp transducer.cpp
  PUBLIC syrinx_dsp syrinx_protocol)
