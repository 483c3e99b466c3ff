// What one pass through a channel of a rig's recording tells of it.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "server/inputs/clip_counter.hpp"

namespace syrinx {

class ChannelSurvey {
 public:
  /// The length of each of `movements`.
  static constexpr double span_s = 0.02;

  explicit ChannelSurvey(double rate);

  void add(float sample);

  /// The share of its power that means over 2 ms keep, and means over 20 ms.
  [[nodiscard]] double kept_by_short_means() const { return kept_by(short_); }
  [[nodiscard]] double kept_by_long_means() const { return kept_by(long_); }

  float least = INFINITY, most = -INFINITY;
  std::size_t highest_frame = 0;
  ClipCounter clips;
  /// The deviation within each span, and the step from the last one's mean.
  std::vector<double> movements;

 private:
  struct Means {
    /// Returns whether a span has ended.
    bool add(double value);

    std::size_t span;
    std::size_t frames = 0;
    double partial = 0, last = 0;
    double count = 0, sum = 0, squares = 0;  ///< Of the means.
  };

  [[nodiscard]] double kept_by(const Means& means) const;

  std::optional<double> first_;  ///< It is taken off, so that an offset costs no precision.
  Means samples_{1}, short_, long_;
  double moved_ = 0;
};

}  // namespace syrinx
