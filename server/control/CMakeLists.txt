syrinx_library(syrinx_control
  SOURCES alarm_checks.cpp anchor_log.cpp cage_requests.cpp controller.cpp
          drive_requests.cpp engine_reports.cpp error_reporter.cpp
          experiment_conflicts.cpp experiment_roster.cpp experiment_session.cpp
          housekeeping.cpp live_session.cpp peer.cpp
          position_map.cpp record_session.cpp reloading.cpp
          render_session.cpp resequencer.cpp rtp_streams.cpp
          scheduled_settings.cpp server_requests.cpp stopped_senders.cpp stream_clock.cpp
          subscribers.cpp timetag_queue.cpp voice.cpp voice_diagnostics.cpp voice_policy.cpp
          voice_registry.cpp voice_requests.cpp
  PUBLIC syrinx_status
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
