syrinx_library(syrinx_dsp
  SOURCES decimator.cpp kernels.cpp limit_cycle.cpp tract.cpp voice_bank.cpp
  PRIVATE hwy::hwy)
# Arrays of vectors need a size that is known when compiling, which SVE's vectors lack.
target_compile_definitions(syrinx_dsp PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
target_compile_options(syrinx_dsp PRIVATE -O3)
