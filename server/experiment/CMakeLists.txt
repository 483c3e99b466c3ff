syrinx_library(syrinx_experiment
  SOURCES alteration.cpp band_analyser.cpp calendar.cpp detector_input.cpp detector_network.cpp
          dose_limiter.cpp echo.cpp experiment.cpp experiment_watch.cpp label_pattern.cpp likeness.cpp
          loop_meter.cpp microphone_level.cpp own_sound.cpp rendition_judge.cpp
          running_threshold.cpp syllable_detector.cpp syllable_segmenter.cpp syllable_source.cpp
          tone_history.cpp trial_event.cpp window_pitch.cpp
  PUBLIC syrinx_gesture)
target_compile_options(syrinx_experiment PRIVATE -O3 -fno-math-errno)
