syrinx_library(syrinx_measure
  SOURCES analysis.cpp cached_sound.cpp cleared_sound.cpp comparison.cpp envelope.cpp high_band.cpp
          pitch_tracker.cpp recording.cpp sonogram.cpp sound_reader.cpp spectrum.cpp two_voices.cpp
  PUBLIC syrinx_config)
target_compile_options(syrinx_measure PRIVATE $<$<CONFIG:Release>:-O3>)
