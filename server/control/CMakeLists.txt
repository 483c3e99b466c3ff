syrinx_library(syrinx_control
  SOURCES controller.cpp error_reporter.cpp experiment_conflicts.cpp experiment_session.cpp
          record_session.cpp render_session.cpp resequencer.cpp stopped_senders.cpp stream_clock.cpp
          subscribers.cpp timetag_queue.cpp voice_diagnostics.cpp voice_registry.cpp
          voice_requests.cpp
  PUBLIC syrinx_status
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
