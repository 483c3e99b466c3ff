// How long a disk will last, at the pace of the last day.
#pragma once

#include <cmath>
#include <deque>
#include <utility>

namespace syrinx {

class DiskForecast {
 public:
  /// Returns the days that are left, once it has watched for an hour.
  double add(double free_bytes, double now_s) {
    constexpr double step_s = 600;
    constexpr double hour_s = 3600;
    constexpr double day_s = 86400;
    if (!samples_.empty() && free_bytes > 1.1 * samples_.back().second) samples_.clear();
    if (samples_.empty() || now_s >= samples_.back().first + step_s) {
      samples_.emplace_back(now_s, free_bytes);
      if (now_s > samples_.front().first + day_s) samples_.pop_front();
      const auto [then_s, then_bytes] = samples_.front();
      const bool fills = now_s >= then_s + hour_s && then_bytes > free_bytes;
      days_ = fills ? free_bytes / (then_bytes - free_bytes) * (now_s - then_s) / day_s : HUGE_VAL;
    }
    return days_;
  }

 private:
  std::deque<std::pair<double, double>> samples_;
  double days_ = HUGE_VAL;
};

}  // namespace syrinx
