#include "server/experiment/running_threshold.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace syrinx {
namespace {

/// A percentile of fewer is a guess.
constexpr std::size_t fewest_values = 20;
/// Over weeks, chance carries a percentile up to so many estimated standard errors from the truth.
constexpr double reach_of_chance = 4.5;

}  // namespace

RunningThreshold::RunningThreshold(std::optional<ThresholdRule> rule, std::size_t window,
                                   const ThresholdMemory& memory)
    : rule_(rule), values_(window), sorted_(window), held_(memory.held) {
  for (const float value : memory.values) remember(value);
}

RunningThreshold::Verdict RunningThreshold::judge(double value, bool trains) {
  if (!rule_) return {true};
  const ThresholdRule rule = *rule_;
  double threshold = rule.value;
  if (rule.is_percentile) {
    const std::size_t known = std::min(measured_, values_.size());
    if (known < std::min(fewest_values, values_.size())) return {};
    threshold = percentile(rule.value / 100, known);
    if (rule.one_way && trains)
      threshold = one_way(rule, threshold);
    else
      held_ = 0;
  }
  return {rule.is_met(value, threshold), threshold};
}

void RunningThreshold::remember(double value) {
  values_[measured_++ % values_.size()] = static_cast<float>(value);
}

double RunningThreshold::percentile(double share, std::size_t known) {
  const std::span sorted = std::span(sorted_).first(known);
  std::copy_n(values_.begin(), known, sorted.begin());
  const auto nth =
      sorted.begin() + std::lround(std::clamp(share, 0.0, 1.0) * static_cast<double>(known - 1));
  std::ranges::nth_element(sorted, nth);
  return *nth;
}

/// Of the share of a full window that lies under the threshold. Renditions of one bout are alike,
/// so the scatter between stretches of the window counts, if it is more than a binomial's.
double RunningThreshold::sampling_error(double share, double threshold) const {
  constexpr std::size_t stretches = 10;
  const std::size_t length = values_.size() / stretches;
  double squares = 0;
  for (std::size_t i = 0; length > 1 && i < stretches; ++i) {
    const auto under = std::ranges::count_if(std::span(values_).subspan(i * length, length),
                                             [threshold](float each) { return each < threshold; });
    squares += std::pow(static_cast<double>(under) / static_cast<double>(length) - share, 2);
  }
  return std::sqrt(std::max(share * (1 - share) / static_cast<double>(values_.size()),
                            squares / (stretches * (stretches - 1))));
}

/// It holds only the ground that the bird has surely gained. To hold the furthest percentile so far
/// would be to hold the luckiest, and a bird that never changed would be hit ever more often.
double RunningThreshold::one_way(const ThresholdRule& rule, double present) {
  const auto further = [&](double one, double other) {
    return rule.above ? std::min(one, other) : std::max(one, other);
  };
  if (measured_ >= values_.size()) {
    const double share = rule.value / 100;
    const double margin =
        share > 0 && share < 1 ? reach_of_chance * sampling_error(share, present) : 0;
    const double sure = percentile(rule.above ? share + margin : share - margin, values_.size());
    held_ = held_ != 0 ? further(held_, sure) : sure;
  }
  return held_ != 0 ? further(held_, present) : present;
}

}  // namespace syrinx
