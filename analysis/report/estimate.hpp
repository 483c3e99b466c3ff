// A number from a sample, with its 95% interval.
#pragma once

#include <cmath>
#include <span>
#include <string>
#include <string_view>

namespace syrinx {

struct Estimate {
  /// By Student's t. With no degrees of freedom it has no interval.
  static Estimate within(double mean, double variance, double freedom);

  [[nodiscard]] bool has_interval() const { return !std::isnan(low); }
  /// In words.
  [[nodiscard]] std::string text(std::string_view unit) const;

  double mean = NAN, low = NAN, high = NAN;
};

/// Of the first sample's mean over the second's, by Welch's method. Each must have a value.
Estimate difference_of_means(std::span<const double> one, std::span<const double> other);

}  // namespace syrinx
