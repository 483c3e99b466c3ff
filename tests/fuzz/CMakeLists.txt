# It is linted in every build, and linked with libFuzzer under AddressSanitizer.
add_library(fuzz_targets OBJECT EXCLUDE_FROM_ALL fuzz.cpp)
target_link_libraries(fuzz_targets test_support syrinx_bridge test_processes syrinx_labels syrinx_record_reader spdlog::spdlog
                      PkgConfig::sndfile)
target_compile_options(fuzz_targets PRIVATE -O0)
if(NOT SYRINX_SANITIZE MATCHES address)
  return()
endif()

foreach(target syrinx_protocol syrinx_bridge syrinx_disk syrinx_sound_files syrinx_experiment_files
               syrinx_inputs syrinx_labels syrinx_matlab
               syrinx_control syrinx_status syrinx_engine)
  target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()
# Counting the engine's comparisons would slow every test, and guide nothing.
target_compile_options(syrinx_engine PRIVATE -fno-sanitize-coverage=trace-cmp)
enable_language(C)
add_executable(fuzz ${PROJECT_SOURCE_DIR}/firmware-bridge/c6713/frame.c)
target_link_libraries(fuzz fuzz_targets -fsanitize=fuzzer)
add_dependencies(checks fuzz)

set(readers osc serial intan open_ephys table sound labels detector kept)
set(counts 4000 50000 50000 30000 10000 3000 10000 2000 3000)
foreach(reader count IN ZIP_LISTS readers counts)
  add_test(NAME Fuzz.${reader} COMMAND fuzz -seed=1 -runs=${count} -timeout=120 corpus/${reader})
  set_tests_properties(Fuzz.${reader} PROPERTIES TIMEOUT 600 ENVIRONMENT "SYRINX_FUZZ=${reader};${known_leaks}")
endforeach()
