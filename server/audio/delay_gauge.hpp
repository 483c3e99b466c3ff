// What a card says of its delay varies with when it is asked. This takes the median of a few.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

namespace syrinx {

/// Real-time safe.
class DelayGauge {
 public:
  static constexpr std::size_t readings = 9;

  [[nodiscard]] bool wants_more() const { return count_ < readings; }

  /// While it wants more. The last reading gives the median.
  std::optional<std::size_t> add(long frames) {
    frames_.at(count_++) = std::max(frames, 0L);
    if (wants_more()) return std::nullopt;
    std::ranges::sort(frames_);
    return frames_[readings / 2];
  }

 private:
  std::array<std::size_t, readings> frames_{};
  std::size_t count_ = 0;
};

}  // namespace syrinx
