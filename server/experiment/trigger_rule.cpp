#include "server/experiment/trigger_rule.hpp"

#include <algorithm>
#include <cmath>

namespace syrinx {
namespace {

/// A percentile of fewer is a guess.
constexpr std::size_t fewest_pitches = 20;

}  // namespace

Spotter::Spotter(const Trigger& trigger, double rate, std::span<const float> pitches)
    : trigger_(trigger),
      frames_per_ms_(rate / 1000),
      least_rms_(from_decibels(trigger.level_db)),
      pitches_(trigger.window),
      sorted_(trigger.window) {
  for (const float hz : pitches) remember(hz);
}

void Spotter::restart() { in_syllable_ = in_bout_ = false; }

Spotter::Verdict Spotter::hear(const Tone& tone, Frame now) {
  const bool sounding = tone.rms > least_rms_;
  count(sounding, now);
  sighting_.hz = sounding ? tone.hz : 0;
  sighting_.threshold_hz = 0;
  const bool due =
      static_cast<double>(now - onset_) >= trigger_.after_onset_ms.value_or(0) * frames_per_ms_;
  if (trigger_.by_osc || !in_syllable_ || decided_ || !due) return {};

  // With a time, the syllable is judged then. With none, at every moment until it fires.
  decided_ = trigger_.after_onset_ms.has_value();
  if (!sounding || trigger_.syllable.value_or(sighting_.syllable) != sighting_.syllable ||
      tone.hz < trigger_.min_hz || tone.hz > trigger_.max_hz)
    return {};
  Verdict verdict{true};
  if (const std::optional<Trigger::PitchRule>& rule = trigger_.pitch) {
    const std::optional<double> threshold = threshold_hz(*rule);
    const double hz = static_cast<float>(tone.hz);  // As it is remembered, so that a tie is a tie.
    sighting_.threshold_hz = threshold.value_or(0);
    verdict.fires = threshold && (rule->above ? hz > *threshold : hz < *threshold);
    if (decided_) {
      remember(static_cast<float>(hz));
      verdict.measured = event::Measured{sighting_, verdict.fires};
    }
  }
  decided_ = decided_ || verdict.fires;
  return verdict;
}

void Spotter::count(bool sounding, Frame now) {
  if (!sounding) {
    const double silent_ms = static_cast<double>(now - last_sound_) / frames_per_ms_;
    in_syllable_ = in_syllable_ && silent_ms < trigger_.gap_ms;
    in_bout_ = in_bout_ && (in_syllable_ || silent_ms < trigger_.bout_gap_ms);
    return;
  }
  last_sound_ = now;
  if (in_syllable_) return;
  if (!in_bout_) sighting_ = {sighting_.bout + 1};
  ++sighting_.syllable;
  in_syllable_ = in_bout_ = true;
  decided_ = false;
  onset_ = now;
}

std::optional<double> Spotter::threshold_hz(const Trigger::PitchRule& rule) {
  if (!rule.is_percentile) return rule.value;
  const std::size_t known = std::min(measured_, pitches_.size());
  if (known < std::min(fewest_pitches, pitches_.size())) return std::nullopt;
  const std::span sorted = std::span(sorted_).first(known);
  std::copy_n(pitches_.begin(), known, sorted.begin());
  const auto nth = sorted.begin() + std::lround(rule.value / 100 * static_cast<double>(known - 1));
  std::ranges::nth_element(sorted, nth);
  return *nth;
}

void Spotter::remember(float hz) { pitches_[measured_++ % pitches_.size()] = hz; }

}  // namespace syrinx
