syrinx_library(syrinx_protocol
  SOURCES address_map.cpp blob_encoding.cpp channels.cpp host_port.cpp osc.cpp pattern.cpp replies.cpp requests.cpp
          rtp.cpp samples.cpp serial_frame.cpp text.cpp
  PUBLIC fmt::fmt)
target_compile_definitions(syrinx_protocol PUBLIC SYRINX_VERSION="${PROJECT_VERSION}")
# Only a macro of ICU is used, so the client library need not link it.
target_include_directories(syrinx_protocol SYSTEM PRIVATE ${icu_INCLUDE_DIRS})
syrinx_use_oscpack(syrinx_protocol)
