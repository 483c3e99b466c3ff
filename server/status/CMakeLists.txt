syrinx_library(syrinx_status
  SOURCES health_logger.cpp scope.cpp status.cpp
  PUBLIC syrinx_record
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
