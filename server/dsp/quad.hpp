// Four floats that are worked on at once, on any processor and with the same bits.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>

namespace syrinx {

using Quad [[gnu::vector_size(4 * sizeof(float))]] = float;

inline Quad load_quad(const float* from) {
  Quad quad;
  std::memcpy(&quad, from, sizeof quad);
  return quad;
}

inline void store_quad(Quad quad, float* to) { std::memcpy(to, &quad, sizeof quad); }

/// The largest size of any sample that is a number.
inline float peak_of(std::span<const float> samples) {
  Quad peaks{};
  for (; samples.size() >= 4; samples = samples.subspan(4)) {
    const Quad quad = load_quad(samples.data());
    const Quad sizes = quad > -quad ? quad : -quad;
    peaks = sizes > peaks ? sizes : peaks;
  }
  float peak = std::max({peaks[0], peaks[1], peaks[2], peaks[3]});
  for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  return peak;
}

}  // namespace syrinx
