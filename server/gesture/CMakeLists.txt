syrinx_library(syrinx_gesture
  SOURCES generator.cpp loudness.cpp note_player.cpp model_table.cpp muscle.cpp normal_form_table.cpp phase_map.cpp
          physiology.cpp pitch_follower.cpp pitch_map.cpp prosthesis.cpp raw_transducer.cpp shape_matcher.cpp song.cpp
          timbre_follower.cpp
          sound_gate.cpp sound_transducer.cpp tract_response.cpp transducer.cpp translation.cpp
  PUBLIC syrinx_dsp syrinx_protocol
  PRIVATE PkgConfig::kissfft)
target_compile_options(syrinx_gesture PRIVATE -O3 -fno-math-errno -fno-trapping-math)
