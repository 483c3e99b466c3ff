syrinx_library(syrinx_dsp
  SOURCES bifurcations.cpp decimator.cpp fourier.cpp howl_detector.cpp kernels.cpp limit_cycle.cpp
          loss_concealer.cpp microphone_guard.cpp moving_tract.cpp pitch_shifter.cpp tract.cpp voice_bank.cpp
  PRIVATE hwy::hwy)
# Arrays of vectors need a size that is known when compiling, which SVE's vectors lack.
set(left_out HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)
if(SYRINX_SANITIZE)
  # All are made from one source, and each takes long to instrument.
  string(APPEND left_out |HWY_SSSE3|HWY_SSE4|HWY_AVX3|HWY_AVX3_DL)
  # To check every `this` keeps the vectors in memory, and takes nine times as long to compile.
  # AddressSanitizer still sees each access.
  set_source_files_properties(kernels.cpp PROPERTIES COMPILE_OPTIONS
                              -fno-sanitize=null,alignment,pointer-overflow,object-size,vptr)
endif()
target_compile_definitions(syrinx_dsp PRIVATE "HWY_DISABLED_TARGETS=(${left_out})")
# These work in doubles, so need no instruction set of their own.
set_source_files_properties(bifurcations.cpp limit_cycle.cpp PROPERTIES COMPILE_DEFINITIONS
                            HWY_COMPILE_ONLY_SCALAR)
# It includes itself, once for each instruction set.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(syrinx_dsp PRIVATE -O3 -fno-math-errno)
# Else GCC copies a structure of several vectors through the stack, sixteen bytes at a time.
target_compile_options(syrinx_dsp PRIVATE
                       $<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=4096>)
