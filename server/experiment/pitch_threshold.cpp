#include "server/experiment/pitch_threshold.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace syrinx {
namespace {

/// A percentile of fewer is a guess.
constexpr std::size_t fewest_pitches = 20;

}  // namespace

PitchThreshold::PitchThreshold(const Trigger& trigger, const PitchMemory& memory)
    : rule_(trigger.pitch),
      pitches_(trigger.window),
      sorted_(trigger.window),
      held_hz_(memory.held_hz) {
  for (const float hz : memory.pitches) remember(hz);
}

PitchThreshold::Verdict PitchThreshold::judge(double hz) {
  if (!rule_) return {true};
  const Trigger::PitchRule rule = *rule_;
  const std::optional<double> threshold = threshold_hz(rule);
  if (!threshold) return {};
  const auto kept = static_cast<float>(hz);  // As it is remembered, so that a tie is a tie.
  return {rule.above ? kept > *threshold : kept < *threshold, *threshold};
}

void PitchThreshold::remember(double hz) {
  pitches_[measured_++ % pitches_.size()] = static_cast<float>(hz);
}

/// A one-way threshold follows the bird as it escapes, and stays when it falls back.
std::optional<double> PitchThreshold::threshold_hz(const Trigger::PitchRule& rule) {
  if (!rule.is_percentile) return rule.value;
  const std::size_t known = std::min(measured_, pitches_.size());
  if (known < std::min(fewest_pitches, pitches_.size())) return std::nullopt;
  const std::span sorted = std::span(sorted_).first(known);
  std::copy_n(pitches_.begin(), known, sorted.begin());
  const auto nth = sorted.begin() + std::lround(rule.value / 100 * static_cast<double>(known - 1));
  std::ranges::nth_element(sorted, nth);
  if (!rule.one_way || held_hz_ == 0 || (rule.above ? *nth < held_hz_ : *nth > held_hz_))
    held_hz_ = *nth;
  return held_hz_;
}

}  // namespace syrinx
