add_subdirectory(measure)
add_subdirectory(fit)
add_subdirectory(calibrate)
add_subdirectory(matlab)
add_subdirectory(syllables)
add_subdirectory(plot)
add_subdirectory(record)
add_subdirectory(report)

foreach(target syrinx_measure syrinx_fit syrinx_calibrate syrinx_syllables)
  # `omp simd` lets a sum be reordered, and so vectorised. It starts no thread.
  target_compile_options(${target} PRIVATE -fopenmp-simd -fno-math-errno -fno-trapping-math)
  # A sanitizer keeps those loops scalar, and Clang would call that an error.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
  target_compile_definitions(${target} PRIVATE EIGEN_MPL2_ONLY)
endforeach()
