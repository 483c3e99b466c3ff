syrinx_library(syrinx_bridge
  SOURCES intan.cpp intan_blocks.cpp midi_input.cpp midi_voices.cpp open_ephys.cpp open_ephys_blocks.cpp peer_status_log.cpp
          relay.cpp rig.cpp tcp.cpp
  PUBLIC syrinx_client
  PRIVATE asio cppzmq PkgConfig::rtmidi nlohmann_json::nlohmann_json)
