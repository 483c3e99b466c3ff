#include "analysis/report/estimate.hpp"

#include <fmt/core.h>

#include <boost/math/distributions/students_t.hpp>
#include <numeric>

namespace syrinx {
namespace {

struct Mean {
  explicit Mean(std::span<const double> values)
      : freedom(static_cast<double>(values.size()) - 1),
        value(std::reduce(values.begin(), values.end()) / (freedom + 1)) {
    for (const double each : values)
      variance += std::pow(each - value, 2) / freedom / (freedom + 1);
  }

  double freedom, value, variance = 0;
};

}  // namespace

Estimate Estimate::within(double mean, double variance, double freedom) {
  if (std::isnan(freedom) || freedom < 1 || std::isnan(variance)) return {mean};
  const double reach = quantile(boost::math::students_t(freedom), 0.975) * std::sqrt(variance);
  return {mean, mean - reach, mean + reach};
}

std::string Estimate::text(std::string_view unit) const {
  if (!has_interval())
    return fmt::format("{:+.1f} {} (too few bouts or days for an interval)", mean, unit);
  return fmt::format("{:+.1f} {} (95% interval {:+.1f} to {:+.1f})", mean, unit, low, high);
}

Estimate difference_of_means(std::span<const double> one, std::span<const double> other) {
  const Mean first(one);
  const Mean second(other);
  const double variance = first.variance + second.variance;
  return Estimate::within(first.value - second.value, variance,
                          variance * variance /
                              (std::pow(first.variance, 2) / first.freedom +
                               std::pow(second.variance, 2) / second.freedom));
}

}  // namespace syrinx
