# oscpack 1.1.0 makes its `int32` a `long` on every 64-bit processor but x86-64, where its writer
# then aborts. The system's library is linked where that is not so. Elsewhere its source is compiled
# in, from a patched copy in the build folder.
include(CheckCXXSourceCompiles)

set(SYRINX_OSCPACK_SOURCE ${PROJECT_SOURCE_DIR}/build/oscpack CACHE PATH
    "oscpack's source, for where the system's library is unsound")
option(SYRINX_PATCH_OSCPACK "Compile oscpack's source even if the system's library is sound" OFF)

function(syrinx_patch_oscpack into)
  file(GLOB originals ${SYRINX_OSCPACK_SOURCE}/osc/Osc*)
  if(NOT originals)
    message(FATAL_ERROR "The system's oscpack is missing, or unsound on this processor. Give its "
                        "source (`apt-get source oscpack`) as -DSYRINX_OSCPACK_SOURCE=FOLDER.")
  endif()
  foreach(original ${originals})
    file(READ ${original} text)
    string(REPLACE "defined(__x86_64__) || defined(_M_X64)" "defined(__LP64__) || defined(_M_X64)"
           text "${text}")
    # Two checks of a blob's size make an exception, and do not throw it.
    string(REGEX REPLACE "(\n[ \t]+)(MalformedMessageException\\( \")" "\\1throw \\2" text "${text}")
    cmake_path(GET original FILENAME name)
    file(WRITE ${into}/draft "${text}")
    file(COPY_FILE ${into}/draft ${into}/osc/${name} ONLY_IF_DIFFERENT)
  endforeach()
endfunction()

function(syrinx_use_oscpack target)
  find_path(oscpack_INCLUDE_DIR osc/OscTypes.h PATH_SUFFIXES oscpack)
  find_library(oscpack_LIBRARY oscpack)
  if(oscpack_INCLUDE_DIR AND oscpack_LIBRARY AND NOT SYRINX_PATCH_OSCPACK)
    set(CMAKE_REQUIRED_INCLUDES ${oscpack_INCLUDE_DIR})
    check_cxx_source_compiles("#include <osc/OscTypes.h>
      static_assert(sizeof(osc::int32) == 4); int main() {}" oscpack_is_sound)
    if(oscpack_is_sound)
      # By its versioned name, so that a program that links ours needs no development package.
      file(REAL_PATH ${oscpack_LIBRARY} library)
      target_include_directories(${target} SYSTEM PRIVATE ${oscpack_INCLUDE_DIR})
      target_link_libraries(${target} PRIVATE ${library})
      return()
    endif()
  endif()

  set(patched ${PROJECT_BINARY_DIR}/oscpack-patched)
  file(MAKE_DIRECTORY ${patched}/osc)
  syrinx_patch_oscpack(${patched})
  set(sources OscOutboundPacketStream.cpp OscReceivedElements.cpp OscTypes.cpp)
  list(TRANSFORM sources PREPEND ${patched}/osc/)
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -w SKIP_UNITY_BUILD_INCLUSION ON)
  target_sources(${target} PRIVATE ${sources})
  target_include_directories(${target} SYSTEM PRIVATE ${patched})
  include(GNUInstallDirs)
  install(FILES ${SYRINX_OSCPACK_SOURCE}/LICENSE TYPE DOC RENAME copyright.oscpack COMPONENT programs)
endfunction()
