syrinx_library(syrinx_timing
  SOURCES timing.cpp
  PUBLIC syrinx_client syrinx_engine)

add_executable(syrinx
  bridge.cpp calibrate.cpp compare.cpp detect.cpp export.cpp fit.cpp flags.cpp gamma.cpp help_examples.cpp identify.cpp
  interruption.cpp label.cpp label_folder.cpp latency.cpp learn.cpp list.cpp loopback.cpp main.cpp map.cpp midi.cpp offline_run.cpp
  pictures.cpp play.cpp progress_bar.cpp command_result.cpp rehearsal.cpp rehearsal_log.cpp rehearse.cpp render.cpp
  replay.cpp report.cpp rtp.cpp series.cpp settings.cpp simulated_cage.cpp song_input.cpp status.cpp surrogate.cpp
  tend.cpp voice_options.cpp)
target_link_libraries(syrinx PRIVATE syrinx_c6713 syrinx_report syrinx_timing
                                     CLI11::CLI11 nlohmann_json::nlohmann_json)
