// The part of the tract that moves: 16 resonances at fixed frequencies, and breath.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

namespace syrinx {

inline constexpr std::size_t tract_band_count = 16;
inline constexpr float widest_band_db = 30;
inline constexpr float most_breath = 10;

/// Each band's gain in dB, and then the breath: the RMS of its noise over that of the labia's
/// sound.
using TractShape = std::array<float, tract_band_count + 1>;
inline constexpr std::size_t breath_index = tract_band_count;

/// From 500 Hz at place 0 to 10 kHz at place 15, with steps that widen from 320 to 1090 Hz.
inline double band_hz(double place) {
  return 3500 * std::pow(13000.0 / 3500, place / (tract_band_count - 1)) - 3000;
}

/// Half of a band's gain reaches halfway to its neighbours.
inline double band_q(std::size_t band) {
  const auto place = static_cast<double>(band);
  return band_hz(place) / (band_hz(place + 0.5) - band_hz(place - 0.5));
}

}  // namespace syrinx
