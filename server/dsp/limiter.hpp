// A peak limiter that looks nowhere ahead, and so adds no delay.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>

namespace syrinx {

inline constexpr double limiter_release_s = 0.05;
/// While it limits, its gain all but stands still for so long after each sample that comes this
/// near its peak. A gain that crept up between a note's peaks would make aliases.
inline constexpr double limiter_hold_s = 0.004;
inline constexpr float limiter_hold_share = 0.95F;
inline constexpr double held_release_s = 5;

inline float limiter_release(double rate, double release_s = limiter_release_s) {
  return static_cast<float>(std::exp(-1 / (release_s * rate)));
}

inline float finite_or_zero(float sample) { return std::isfinite(sample) ? sample : 0; }

/// Turns down at once and recovers slowly. Under the ceiling it changes no bit. A sample that is no
/// number is silence. Real-time safe.
class Limiter {
 public:
  Limiter(double ceiling, double rate, bool holds = true)
      : ceiling_(static_cast<float>(ceiling)),
        wanted_ceiling_(ceiling_),
        release_(limiter_release(rate)),
        held_release_(limiter_release(rate, held_release_s)),
        hold_frames_(holds ? std::lround(limiter_hold_s * rate) : 0) {}

  /// Where a step would click, it takes so many frames.
  void set_ceiling(double ceiling, std::int64_t frames) {
    if (static_cast<float>(ceiling) == wanted_ceiling_) return;
    wanted_ceiling_ = static_cast<float>(ceiling);
    frames_left_ = peak_ > std::min(ceiling_, wanted_ceiling_) ? frames : 0;
    if (frames_left_ == 0) ceiling_ = wanted_ceiling_;
  }

  [[nodiscard]] float peak() const { return peak_; }

  /// Whether it would change none of these samples. They then need not pass through it at all,
  /// unless its peak is read or its ceiling is ever lowered.
  [[nodiscard]] bool is_idle_for(std::span<const float> sound) const {
    int under = 0;
    for (const float sample : sound) under += std::abs(sample) <= ceiling_ ? 1 : 0;
    return peak_ <= ceiling_ && under == std::ssize(sound);
  }

  /// Whether silence would pass through it, and leave it as it is.
  [[nodiscard]] bool is_at_rest() const { return peak_ == 0 && frames_left_ == 0; }

  float operator()(float sound) {
    sound = finite_or_zero(sound);
    if (frames_left_ > 0)
      ceiling_ = wanted_ceiling_ *
                 std::pow(ceiling_ / wanted_ceiling_, 1 - 1 / static_cast<float>(frames_left_--));
    const float before = std::exchange(peak_, std::max(std::abs(sound), peak_ * release_));
    if (peak_ <= ceiling_) return sound;
    held_for_ = std::abs(sound) > limiter_hold_share * before ? hold_frames_ : held_for_ - 1;
    if (held_for_ > 0) peak_ = std::max(peak_, before * held_release_);
    return std::clamp(sound * (ceiling_ / peak_), -ceiling_, ceiling_);
  }

 private:
  float ceiling_, wanted_ceiling_;
  std::int64_t frames_left_ = 0;
  float release_, held_release_;
  std::int64_t hold_frames_, held_for_ = 0;
  float peak_ = 0;
};

}  // namespace syrinx
