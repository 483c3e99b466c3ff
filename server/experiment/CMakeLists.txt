syrinx_library(syrinx_experiment
  SOURCES alteration.cpp experiment.cpp syllable_segmenter.cpp trigger_rule.cpp
  PUBLIC syrinx_gesture)
target_compile_options(syrinx_experiment PRIVATE -O3)
