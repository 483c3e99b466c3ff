// The mean of each millisecond of a signal, at any rate. Real-time safe.
#pragma once

#include <algorithm>

namespace syrinx {

class MillisecondMeans {
 public:
  explicit MillisecondMeans(double frame_s) : frame_ms_(1000 * frame_s) {}

  /// Gives `take` the mean of each millisecond that this frame completes.
  template <class Take>
  void add(double value, Take take) {
    for (double left_ms = frame_ms_; left_ms > 0;) {
      const double part_ms = std::min(left_ms, 1 - summed_ms_);
      sum_ += value * part_ms;
      summed_ms_ += part_ms;
      left_ms -= part_ms;
      if (summed_ms_ < 1 - 1e-9) break;
      take(sum_);
      sum_ = summed_ms_ = 0;
    }
  }
  /// How much of the next millisecond has passed.
  [[nodiscard]] double summed_ms() const { return summed_ms_; }

 private:
  double frame_ms_;
  double sum_ = 0, summed_ms_ = 0;
};

}  // namespace syrinx
