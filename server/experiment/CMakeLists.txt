syrinx_library(syrinx_experiment
  SOURCES alteration.cpp band_analyser.cpp detector_input.cpp experiment.cpp pitch_threshold.cpp
          rendition_judge.cpp syllable_detector.cpp syllable_segmenter.cpp trigger_rule.cpp
          window_pitch.cpp
  PUBLIC syrinx_gesture
  PRIVATE PkgConfig::kissfft)
target_compile_options(syrinx_experiment PRIVATE -O3 -fno-math-errno)
