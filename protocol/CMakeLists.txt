syrinx_library(syrinx_protocol
  SOURCES channels.cpp osc.cpp replies.cpp requests.cpp text.cpp
  PUBLIC fmt::fmt
  PRIVATE oscpack)
target_compile_definitions(syrinx_protocol PUBLIC SYRINX_VERSION="${PROJECT_VERSION}")
