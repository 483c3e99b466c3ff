syrinx_library(syrinx_net
  SOURCES access_list.cpp chronicle.cpp complaints.cpp experiment_conflicts.cpp intake.cpp interruptions.cpp ledger.cpp
          roster.cpp scope.cpp sentry.cpp status.cpp study.cpp subscribers.cpp switchboard.cpp
          udp_server.cpp verbs.cpp waiting_room.cpp
  PUBLIC syrinx_record asio
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
