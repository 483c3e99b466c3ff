syrinx_library(syrinx_net
  SOURCES access_list.cpp complaints.cpp ledger.cpp roster.cpp status.cpp subscribers.cpp
          switchboard.cpp udp_server.cpp
  PUBLIC syrinx_engine asio
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
