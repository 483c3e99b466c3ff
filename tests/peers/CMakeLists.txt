# The real programs against other people's, or against stand-ins for them. Under a sanitizer, only
# those tests run in which our C++ reads a stranger's bytes.
set(peers acquisition_files c6713 faults intan open_ephys web)
if(NOT SYRINX_SANITIZE)
  list(APPEND peers cages cmake_package emg_network experiment lab_folders long_inputs
                    matlab max package page pd python rtp sound_systems stimuli tutorials)
  add_executable(jack_sink jack_sink.cpp)
  target_link_libraries(jack_sink PkgConfig::jack)
  add_library(mock_cards MODULE mock_cards.cpp)
  set_target_properties(mock_cards PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  target_include_directories(mock_cards PRIVATE ${alsa_INCLUDE_DIRS})
endif()
foreach(peer ${peers})
  add_test(NAME Peers.${peer} COMMAND ${SYRINX_PYTHON} -B -m pytest -q -p no:cacheprovider
                                      ${CMAKE_CURRENT_SOURCE_DIR}/test_${peer}.py)
  set_tests_properties(Peers.${peer} PROPERTIES TIMEOUT 600 ENVIRONMENT
                       "SYRINX_BUILD=${PROJECT_BINARY_DIR};OPENBLAS_NUM_THREADS=1")
endforeach()
if(NOT SYRINX_SANITIZE)
  # A browser or a sound server beside a daemon keeps two cores busy, in real time.
  set_tests_properties(Peers.emg_network Peers.experiment Peers.page Peers.sound_systems PROPERTIES PROCESSORS 2)
endif()
add_dependencies(checks simulated_board syrinx syrinxd)
