// A peak limiter that looks nowhere ahead, and so adds no delay.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace syrinx {

inline constexpr double limiter_release_s = 0.05;

inline float limiter_release(double rate) {
  return static_cast<float>(std::exp(-1 / (limiter_release_s * rate)));
}

inline float finite_or_zero(float sample) { return std::isfinite(sample) ? sample : 0; }

/// Turns down at once and recovers slowly. Under the ceiling it changes no bit. A sample that is no
/// number is silence. Real-time safe.
class Limiter {
 public:
  Limiter(double ceiling, double rate)
      : ceiling_(static_cast<float>(ceiling)), release_(limiter_release(rate)) {}

  void set_ceiling(double ceiling) { ceiling_ = static_cast<float>(ceiling); }

  [[nodiscard]] float peak() const { return peak_; }

  /// Whether it would change none of these samples. They then need not pass through it at all,
  /// unless its peak is read or its ceiling is ever lowered.
  [[nodiscard]] bool is_idle_for(std::span<const float> sound) const {
    int under = 0;
    for (const float sample : sound) under += std::abs(sample) <= ceiling_ ? 1 : 0;
    return peak_ <= ceiling_ && under == std::ssize(sound);
  }

  float operator()(float sound) {
    sound = finite_or_zero(sound);
    peak_ = std::max(std::abs(sound), peak_ * release_);
    if (peak_ <= ceiling_) return sound;
    return std::clamp(sound * (ceiling_ / peak_), -ceiling_, ceiling_);
  }

 private:
  float ceiling_;
  float release_;
  float peak_ = 0;
};

}  // namespace syrinx
