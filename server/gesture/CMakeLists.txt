syrinx_library(syrinx_gesture
  SOURCES electrode_check.cpp generator.cpp loudness.cpp loudness_follower.cpp model_table.cpp muscle.cpp
          muscle_follower.cpp muscle_level.cpp noise_floor.cpp normal_form_table.cpp note_player.cpp phase_map.cpp
          physiology.cpp pitch_follower.cpp pitch_map.cpp prosthesis.cpp raw_transducer.cpp score.cpp
          shape_matcher.cpp song.cpp sound_gate.cpp sound_transducer.cpp syllable_spans.cpp
          timbre_follower.cpp tract_response.cpp transducer.cpp translation.cpp
  PUBLIC syrinx_dsp syrinx_protocol)
target_compile_options(syrinx_gesture PRIVATE -O3 -fno-math-errno -fno-trapping-math)
