include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS syrinx syrinxd COMPONENT programs)
install(DIRECTORY clients/matlab clients/max clients/pd clients/python examples songs
        DESTINATION ${CMAKE_INSTALL_DATADIR}/syrinx COMPONENT programs
        REGEX "/(__pycache__|build|[^/]*egg-info)$" EXCLUDE)
install(DIRECTORY docs TYPE DOC COMPONENT programs)
install(FILES README.md CHANGELOG.md TYPE DOC COMPONENT programs)
install(FILES LICENSE TYPE DOC RENAME copyright COMPONENT programs)
foreach(program syrinx syrinxd)
  install(FILES packaging/completion.bash RENAME ${program} COMPONENT programs
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

find_program(SYRINX_HELP2MAN help2man)
if(SYRINX_HELP2MAN AND NOT CMAKE_CROSSCOMPILING)
  install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
    [[${PROJECT_SOURCE_DIR}/packaging/man_pages.sh]] [[${CMAKE_RUNTIME_OUTPUT_DIRECTORY}]]
    [[${PROJECT_BINARY_DIR}/man1]])" COMPONENT programs)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/man1 TYPE MAN COMPONENT programs)
endif()

# The headers keep the paths that they have here, so a program builds against either copy.
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/syrinx)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/syrinx)
add_library(syrinx::client ALIAS syrinx_client)
set_target_properties(syrinx_client PROPERTIES EXPORT_NAME client)
set_target_properties(syrinx_protocol PROPERTIES EXPORT_NAME protocol)
set_target_properties(syrinx_client syrinx_protocol PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(syrinx_protocol PUBLIC cxx_std_20)
install(TARGETS syrinx_client syrinx_protocol EXPORT syrinx-targets
        ARCHIVE COMPONENT library INCLUDES DESTINATION ${headers})
# Those that the manual shows, and those that they include.
foreach(name client link overlap performance)
  install(FILES clients/cpp/${name}.hpp DESTINATION ${headers}/clients/cpp COMPONENT library)
endforeach()
foreach(name bad_input channels limits midi_note osc replies requests rtp)
  install(FILES protocol/${name}.hpp DESTINATION ${headers}/protocol COMPONENT library)
endforeach()
install(EXPORT syrinx-targets NAMESPACE syrinx:: DESTINATION ${package} COMPONENT library)
write_basic_package_version_file(syrinx-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/syrinx-config.cmake ${PROJECT_BINARY_DIR}/syrinx-config-version.cmake
        DESTINATION ${package} COMPONENT library)

include(${CMAKE_CURRENT_LIST_DIR}/package.cmake)
