set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# Each target is compiled as one file, since most of the time goes on the libraries' headers.
option(CMAKE_UNITY_BUILD "Compile each target as one file" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_SANITIZE "-O1 -D_GLIBCXX_ASSERTIONS")

# Multiplies and adds are fused only where the source says so. Left to the compiler, two
# instantiations of one kernel could round differently, and a voice would depend on its neighbours.
add_compile_options(-ffp-contract=off)
# `omp simd` has a loop vectorised, and starts no thread. A sanitizer keeps those loops scalar, and
# Clang would call that an error.
add_compile_options(-fopenmp-simd $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wno-psabi)
if(SYRINX_WERROR)
  add_compile_options(-Werror)
endif()

if(SYRINX_SANITIZE)
  add_compile_options(-fsanitize=${SYRINX_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=${SYRINX_SANITIZE})
endif()

# One folder, one library. Includes are written from the project's root.
function(syrinx_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  add_library(${name} STATIC ${arg_SOURCES})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()
