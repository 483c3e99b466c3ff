# The firmware's own sources, main() and all, on a simulated board.
enable_language(C)
file(GLOB firmware_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/firmware-bridge/c6713/*.c)
add_library(firmware OBJECT ${firmware_sources})
target_include_directories(firmware SYSTEM PRIVATE board)
target_compile_options(firmware PRIVATE -std=c89 -pedantic-errors -Wcast-qual -Wstrict-prototypes
                       -Wdouble-promotion -include ${CMAKE_CURRENT_SOURCE_DIR}/board/forbidden.h)

add_executable(simulated_board board/simulated_board.c)
target_link_libraries(simulated_board firmware m)
set_target_properties(firmware simulated_board PROPERTIES UNITY_BUILD OFF)
