syrinx_library(syrinx_status
  SOURCES alarms.cpp health_logger.cpp microphone_watch.cpp scope.cpp status.cpp
  PUBLIC syrinx_record
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
