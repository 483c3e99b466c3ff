# The firmware is built by TI's tools, and for a simulated board by tests/firmware-bridge.
syrinx_library(syrinx_c6713
  SOURCES host/c6713.cpp
  PUBLIC syrinx_bridge
  PRIVATE asio)
