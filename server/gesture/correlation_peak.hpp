// A pitch, as one peak of a normalised autocorrelation gives it. Real-time safe.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace syrinx {

inline constexpr double lowest_pitch_hz = 350;
inline constexpr double highest_pitch_hz = 10000;

struct Pitch {
  float hz = 0;           ///< Where the sound is not voiced, the likeliest.
  float periodicity = 0;  ///< The correlation of one period with the next.
  bool voiced = false;
};

/// The top of the cosine through three points, which is exact for a tone however high.
inline Pitch correlation_peak(float rate, std::size_t lag, float before, float middle,
                              float after) {
  const float step = std::acos(std::clamp((before + after) / (2 * middle), -0.99F, 0.9999F));
  const float phase = std::atan((after - before) / (2 * middle * std::sin(step)));
  const float height = middle / std::cos(phase);
  return {rate / (static_cast<float>(lag) + phase / step), std::min(height, 1 / height), true};
}

inline bool is_song_pitch(float hz) {
  return hz > 0.99 * lowest_pitch_hz && hz < 1.01 * highest_pitch_hz;
}

}  // namespace syrinx
