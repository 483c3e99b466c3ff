# Builds text files into a target, which can then call `syrinx::<function>()` for them. The header
# server/disk/embedded.hpp declares their type. Each is named by its path from the folder.
function(syrinx_embed target function folder)
  set(entries "")
  foreach(path IN LISTS ARGN)
    file(READ ${path} text)
    cmake_path(RELATIVE_PATH path BASE_DIRECTORY ${folder} OUTPUT_VARIABLE name)
    string(APPEND entries "    EmbeddedFile{\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
// NOLINTBEGIN: made by cmake/embed.cmake
#include <array>

#include "server/disk/embedded.hpp"

namespace syrinx {
std::span<const EmbeddedFile> @function@() {
  static constexpr std::array files{
@entries@  };
  return files;
}
}  // namespace syrinx
// NOLINTEND
]])
  target_sources(${target} PRIVATE ${source})
endfunction()
