// How finely the sources are integrated, and the filter that brings them down to the output rate.
#pragma once

#include <cstddef>
#include <vector>

namespace syrinx {

struct Decimator {
  static constexpr std::size_t taps_per_step = 8;

  explicit Decimator(double rate);

  std::size_t factor;       ///< Runge–Kutta steps per output frame: 2 at 44.1 and 48 kHz.
  std::vector<float> taps;  ///< A symmetric low-pass of even length, with unit gain at DC.
};

}  // namespace syrinx
