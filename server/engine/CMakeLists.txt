syrinx_library(syrinx_engine
  SOURCES card_input.cpp clock_fit.cpp direct_source.cpp engine.cpp engine_voice.cpp live_engine.cpp
          model_source.cpp offline_voice.cpp output_chain.cpp output_fader.cpp path_rules.cpp setting_table.cpp
          settings.cpp slot_storage.cpp streamed_sound.cpp timeline.cpp
  PUBLIC syrinx_experiment readerwriterqueue)
target_compile_options(syrinx_engine PRIVATE -O3)
