cmake_minimum_required(VERSION 3.22)
project(syrinx VERSION 0.3.0 LANGUAGES CXX)

option(SYRINX_TESTS "Build the tests and benchmarks" ON)
option(SYRINX_NATIVE_DRIVERS "Build the drivers that play without RtAudio" ON)
option(SYRINX_WERROR "Treat warnings as errors" OFF)
set(SYRINX_SANITIZE "" CACHE STRING "Sanitizers, as given to -fsanitize=")

include(cmake/toolchain_flags.cmake)
include(cmake/dependencies.cmake)
include(cmake/oscpack.cmake)
include(cmake/embed.cmake)

add_subdirectory(protocol)
add_subdirectory(server)
add_subdirectory(analysis)
add_subdirectory(clients)
add_subdirectory(firmware-bridge)
include(cmake/install.cmake)

# Optimising what does no signal processing takes far longer than it saves.
foreach(target syrinx syrinxd syrinx_bridge syrinx_c6713 syrinx_client syrinx_config syrinx_labels
               syrinx_plot syrinx_status syrinx_web)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1> $<$<CONFIG:Sanitize>:-O0>)
endforeach()
foreach(target syrinx_control syrinx_net syrinx_record syrinx_record_reader syrinx_report)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Sanitize>:-O0>)
endforeach()

if(SYRINX_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
