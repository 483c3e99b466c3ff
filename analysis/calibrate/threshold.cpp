#include "analysis/calibrate/threshold.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/measure/statistics.hpp"

namespace syrinx {

Threshold threshold_between(std::vector<double> lows, std::vector<double> highs) {
  constexpr double as_well = 0.005;
  std::ranges::sort(lows);
  std::ranges::sort(highs);
  const auto accuracy = [&](double value) {
    const auto share_under = [value](const std::vector<double>& values) {
      return static_cast<double>(std::ranges::upper_bound(values, value) - values.begin()) /
             static_cast<double>(values.size());
    };
    return (share_under(lows) + 1 - share_under(highs)) / 2;
  };
  constexpr int steps = 500;
  const double from = quantile(lows, 0.1);
  const double to = quantile(highs, 0.9);
  std::vector<Threshold> tried;
  for (int i = 0; i <= steps; ++i) {
    const double value = std::lerp(from, to, static_cast<double>(i) / steps);
    tried.push_back({value, accuracy(value)});
  }
  const double best = std::ranges::max(tried, {}, &Threshold::accuracy).accuracy;
  std::erase_if(tried, [&](Threshold each) { return each.accuracy < best - as_well; });
  return tried[tried.size() / 2];
}

Gate gate_between(const std::vector<double>& lows, const std::vector<double>& highs) {
  // As shares of the distance between the classes.
  constexpr double hysteresis = 0.1;
  constexpr double clearance = 0.2;
  const Threshold threshold = threshold_between(lows, highs);
  const double low = quantile(lows, 0.5);
  const double distance = std::abs(quantile(highs, 0.5) - low);
  const double closes =
      std::max(threshold.value - hysteresis * distance / 2, low + clearance * distance);
  return {closes + hysteresis * distance, hysteresis * distance, threshold.accuracy};
}

}  // namespace syrinx
