// What one trigger keeps from syllable to syllable: its place in the song, and its threshold.
#pragma once

#include <optional>

#include "server/experiment/label_pattern.hpp"
#include "server/experiment/running_threshold.hpp"
#include "server/experiment/trial_event.hpp"

namespace syrinx {

/// All but the constructor is real-time safe.
class TriggerState {
 public:
  /// The trigger must outlive it.
  TriggerState(const Trigger& trigger, const DetectorModel* detector, const ThresholdMemory& memory)
      : threshold(trigger.rule, trigger.window, memory),
        trigger_(&trigger),
        before_(trigger.after_pattern.empty()
                    ? LabelPattern::of_sequence(trigger.after)
                    : LabelPattern(trigger.after_pattern, detector->labels())) {}

  /// To be called for each syllable, and then `pass`. Returns whether it is a target.
  bool wants(const event::Rendition& sung, std::int64_t repeat) {
    if (sung.syllable == 1 || sung.follows_masking) interval_began_.reset();
    if (sung.syllable == 1) before_.begin_bout();
    if (sung.follows_masking) before_.forget();
    const Trigger& trigger = *trigger_;
    return trigger.follows_song() && trigger.label == sung.label && before_.matches() &&
           (trigger.context.empty() || trigger.context == sung.context) &&
           trigger.repeat.value_or(repeat) == repeat &&
           trigger.syllable.value_or(sung.syllable) == sung.syllable;
  }

  void pass(const event::Rendition& sung, Frame began) {
    before_.add(sung.label);
    if (trigger_->interval_from.empty() || trigger_->interval_from == sung.label)
      interval_began_ = sung.masked ? std::nullopt : std::optional(began);
  }

  [[nodiscard]] const Trigger& trigger() const { return *trigger_; }
  /// Empty if that syllable has not been sung in this bout, or another may have gone unheard since.
  [[nodiscard]] std::optional<Frame> interval_began() const { return interval_began_; }

  RunningThreshold threshold;

 private:
  const Trigger* trigger_;
  LabelPattern before_;
  std::optional<Frame> interval_began_;
};

}  // namespace syrinx
