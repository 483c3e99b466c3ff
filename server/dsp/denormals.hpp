// A filter that rings down reaches denormal numbers, which cost up to a hundred times more.
#pragma once

#include <cstdint>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace syrinx {

/// Makes this thread treat denormals as zero, until the end of the scope. Real-time safe.
class DenormalsOff {
 public:
  DenormalsOff() : saved_(read()) { write(saved_ | flush); }
  ~DenormalsOff() { write(saved_); }
  DenormalsOff(const DenormalsOff&) = delete;
  DenormalsOff& operator=(const DenormalsOff&) = delete;

 private:
#ifdef __x86_64__
  static constexpr std::uint64_t flush = 0x8040;  // MXCSR's flush-to-zero and denormals-are-zero
  static std::uint64_t read() { return _mm_getcsr(); }
  static void write(std::uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
  static constexpr std::uint64_t flush = 1U << 24U;  // FPCR's flush-to-zero
  static std::uint64_t read() {
    std::uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write(std::uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
#error "Syrinx knows how to turn denormals off on x86-64 and ARM64 only"
#endif

  std::uint64_t saved_;
};

}  // namespace syrinx
