// Random numbers that can be had in any order, and so are the same after a restart.
#pragma once

#include <cstdint>

namespace syrinx {

/// The nth of a seed's numbers, uniform from 0 up to 1: SplitMix64.
constexpr double uniform_draw(std::uint64_t seed, std::uint64_t n) {
  std::uint64_t bits = seed + (n + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EBU;
  return static_cast<double>((bits ^ bits >> 31U) >> 11U) * 0x1p-53;
}

}  // namespace syrinx
