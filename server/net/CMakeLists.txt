syrinx_library(syrinx_net
  SOURCES access_list.cpp fair_queue.cpp udp_server.cpp
  PUBLIC syrinx_control asio)
