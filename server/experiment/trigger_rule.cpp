#include "server/experiment/trigger_rule.hpp"

#include <algorithm>
#include <cmath>

namespace syrinx {
namespace {

/// A percentile of fewer is a guess.
constexpr std::size_t fewest_pitches = 20;

}  // namespace

TriggerRule::TriggerRule(const Trigger& trigger, double rate, std::span<const float> pitches)
    : trigger_(trigger),
      due_frames_(trigger.after_onset_ms.value_or(0) * (rate / 1000)),
      pitches_(trigger.window),
      sorted_(trigger.window) {
  for (const float hz : pitches) remember(hz);
}

TriggerRule::Verdict TriggerRule::judge(const SyllableSegmenter::State& song, double hz) {
  if (song.is_onset) decided_ = false;
  if (trigger_.by_osc || !song.in_syllable || decided_ || song.since_onset_frames < due_frames_)
    return {};

  // With a time, the syllable is judged then. With none, at every moment until it fires.
  decided_ = trigger_.after_onset_ms.has_value();
  if (!song.sounding || trigger_.syllable.value_or(song.syllable) != song.syllable ||
      hz < trigger_.min_hz || hz > trigger_.max_hz)
    return {};
  Verdict verdict{.fires = true};
  if (const std::optional<Trigger::PitchRule>& rule = trigger_.pitch) {
    const std::optional<double> threshold = threshold_hz(*rule);
    const auto kept = static_cast<float>(hz);  // As it is remembered, so that a tie is a tie.
    verdict = {threshold && (rule->above ? kept > *threshold : kept < *threshold), decided_,
               threshold.value_or(0)};
    if (verdict.measured) remember(kept);
  }
  decided_ = decided_ || verdict.fires;
  return verdict;
}

std::optional<double> TriggerRule::threshold_hz(const Trigger::PitchRule& rule) {
  if (!rule.is_percentile) return rule.value;
  const std::size_t known = std::min(measured_, pitches_.size());
  if (known < std::min(fewest_pitches, pitches_.size())) return std::nullopt;
  const std::span sorted = std::span(sorted_).first(known);
  std::copy_n(pitches_.begin(), known, sorted.begin());
  const auto nth = sorted.begin() + std::lround(rule.value / 100 * static_cast<double>(known - 1));
  std::ranges::nth_element(sorted, nth);
  return *nth;
}

void TriggerRule::remember(float hz) { pitches_[measured_++ % pitches_.size()] = hz; }

}  // namespace syrinx
