// The gestures that the model can take, and a count of those that had to be brought within them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

namespace syrinx {

inline constexpr double widest_alpha = 1;
inline constexpr float lowest_beta = -12;
inline constexpr double highest_beta = 1;
inline constexpr double highest_gain = 1000;
inline constexpr double highest_noise = 1;

/// Real-time safe.
class Clamp {
 public:
  float operator()(double value, double least, double most) {
    if (value < least || value > most) ++count_;
    return static_cast<float>(std::clamp(value, least, most));
  }
  /// How many values were out of range since the last call.
  std::uint64_t take_count() { return std::exchange(count_, 0); }

 private:
  std::uint64_t count_ = 0;
};

}  // namespace syrinx
