#include "server/experiment/trigger_rule.hpp"

namespace syrinx {

TriggerRule::TriggerRule(const Trigger& trigger, double rate, const PitchMemory& memory)
    : trigger_(trigger),
      due_frames_(trigger.after_onset_ms.value_or(0) * (rate / 1000)),
      threshold_(trigger, memory) {}

TriggerRule::Verdict TriggerRule::judge(const SyllableSegmenter::State& song, double hz) {
  if (song.is_onset) decided_ = false;
  if (trigger_.by_osc || !song.in_syllable || decided_ || song.since_onset_frames < due_frames_)
    return {};

  // With a time, the syllable is judged then. With none, at every moment until it fires.
  decided_ = trigger_.after_onset_ms.has_value();
  if (!song.sounding || trigger_.syllable.value_or(song.syllable) != song.syllable ||
      hz < trigger_.min_hz || hz > trigger_.max_hz)
    return {};
  const auto [met, threshold_hz] = threshold_.judge(hz);
  const bool measured = decided_ && trigger_.pitch;
  if (measured) threshold_.remember(hz);
  decided_ = decided_ || met;
  return {met, measured, threshold_hz};
}

}  // namespace syrinx
