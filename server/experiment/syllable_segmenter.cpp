#include "server/experiment/syllable_segmenter.hpp"

#include "server/dsp/decibels.hpp"

namespace syrinx {

SyllableSegmenter::SyllableSegmenter(const Trigger& trigger, double rate)
    : least_rms_(from_decibels(trigger.level_db)), gap_frames_(trigger.gap_ms * rate / 1000) {}

const SyllableSegmenter::State& SyllableSegmenter::update(double rms, Frame now) {
  const bool sounds = rms > least_rms_;
  if (sounds || state_.sounding) state_.silent_since = now;
  if (sounds) last_sound_ = now;
  state_.sounding = sounds;
  state_.is_onset = sounds && !state_.in_syllable;
  if (state_.is_onset) state_.began = now;
  state_.in_syllable =
      sounds || (state_.in_syllable && static_cast<double>(now - last_sound_) < gap_frames_);
  return state_;
}

}  // namespace syrinx
