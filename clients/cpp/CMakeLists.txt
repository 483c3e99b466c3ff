syrinx_library(syrinx_client
  SOURCES client.cpp link.cpp performance.cpp
  PUBLIC syrinx_protocol
  PRIVATE asio nlohmann_json::nlohmann_json)
