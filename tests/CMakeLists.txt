find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
pkg_check_modules(kissfft REQUIRED IMPORTED_TARGET kissfft-float)
include(GoogleTest)

syrinx_library(test_support
  SOURCES support/measure.cpp support/simulated_daemon.cpp
  PUBLIC syrinx_audio syrinx_net GTest::gmock nlohmann_json::nlohmann_json
  PRIVATE PkgConfig::kissfft spdlog::spdlog)

syrinx_library(test_processes
  SOURCES support/jack.cpp support/process.cpp support/songs.cpp
  PUBLIC syrinx_calibrate syrinx_client PkgConfig::jack)
target_compile_definitions(test_processes PUBLIC
  PROGRAM_FOLDER="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")

# `checks` builds the tests that suit this build's sanitizer.
add_custom_target(checks)
function(syrinx_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES;PROPERTIES")
  add_executable(${name} ${arg_SOURCES})
  # What they test is optimised. Optimising GoogleTest's macros too would double the build.
  target_compile_options(${name} PRIVATE -O0)
  set_target_properties(${name} PROPERTIES UNITY_BUILD_BATCH_SIZE 16)
  target_link_libraries(${name} GTest::gmock_main ${arg_LIBRARIES})
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600 ${arg_PROPERTIES})
  add_dependencies(checks ${name})
endfunction()

if(SYRINX_SANITIZE STREQUAL "realtime")
  syrinx_tests(realtime_tests SOURCES server/audio/realtime_test.cpp server/audio/threads_test.cpp
               LIBRARIES test_support)
  return()
endif()

syrinx_tests(thread_tests SOURCES server/audio/threads_test.cpp server/audio/watchdog_threads_test.cpp
                                  server/web/web_threads_test.cpp
             LIBRARIES test_support syrinx_web PkgConfig::httplib
             PROPERTIES ENVIRONMENT "TSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/races.supp")
if(SYRINX_SANITIZE STREQUAL "thread")
  return()
endif()

# Apart, since they are also built for ARM64.
file(GLOB protocol_sources CONFIGURE_DEPENDS protocol/*_test.cpp)
syrinx_tests(protocol_tests SOURCES ${protocol_sources} LIBRARIES syrinx_protocol rapidcheck)

set(known_leaks "LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp")
file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS
  analysis/*_test.cpp clients/*_test.cpp firmware-bridge/*_test.cpp server/*_test.cpp)
list(FILTER unit_sources EXCLUDE REGEX "(realtime|threads)_test.cpp$")
syrinx_tests(unit_tests SOURCES ${unit_sources} LIBRARIES test_support test_processes syrinx_bridge syrinx_report syrinx_syllables rapidcheck
             PkgConfig::sndfile PROPERTIES ENVIRONMENT ${known_leaks})
add_dependencies(unit_tests simulated_board)

# These run in real time, so they get the machine to themselves.
file(GLOB end_to_end_sources CONFIGURE_DEPENDS end_to_end/*.cpp)
syrinx_tests(end_to_end_tests SOURCES ${end_to_end_sources} LIBRARIES test_support test_processes
             PROPERTIES RUN_SERIAL ON ENVIRONMENT ${known_leaks})
add_dependencies(end_to_end_tests syrinx syrinxd)

# Debian's packages serve its own interpreter, which may not be the first on the path.
find_program(SYRINX_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME Releases COMMAND ${SYRINX_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/releases/test_releases.py)
set_tests_properties(Releases PROPERTIES TIMEOUT 300 ENVIRONMENT SYRINX_BUILD=${PROJECT_BINARY_DIR})

add_subdirectory(firmware-bridge)
add_subdirectory(fuzz)
add_subdirectory(peers)

if(NOT SYRINX_SANITIZE)
  find_package(benchmark REQUIRED)
  add_custom_target(benchmarks)
  function(syrinx_benchmark name)
    add_executable(${name} EXCLUDE_FROM_ALL bench/${name}.cpp)
    target_link_libraries(${name} ${ARGN})
    add_dependencies(benchmarks ${name} syrinx syrinxd)
  endfunction()
  syrinx_library(bench_baseline SOURCES bench/baseline.cpp)
  target_compile_options(bench_baseline PRIVATE -O3 -march=native -ffp-contract=fast)
  syrinx_benchmark(engine_bench syrinx_engine bench_baseline benchmark::benchmark)
  add_library(without_avx512 MODULE EXCLUDE_FROM_ALL peers/without_avx512.cpp)
  set_target_properties(without_avx512 PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  target_link_libraries(without_avx512 hwy::hwy)
  add_dependencies(benchmarks without_avx512)
  syrinx_benchmark(day_bench syrinx_control test_processes spdlog::spdlog)
  syrinx_benchmark(latency_bench syrinx_timing test_processes)
  syrinx_benchmark(timetag_bench test_processes nlohmann_json::nlohmann_json)
endif()
