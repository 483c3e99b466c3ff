#include "server/experiment/syllable_segmenter.hpp"

#include "server/dsp/decibels.hpp"

namespace syrinx {

SyllableSegmenter::SyllableSegmenter(const Trigger& trigger, double rate)
    : frames_per_ms_(rate / 1000),
      least_rms_(from_decibels(trigger.level_db)),
      gap_ms_(trigger.gap_ms),
      bout_gap_ms_(trigger.bout_gap_ms) {}

const SyllableSegmenter::State& SyllableSegmenter::update(double rms, Frame now) {
  state_.sounding = rms > least_rms_;
  state_.is_onset = state_.sounding && !state_.in_syllable;
  if (state_.sounding) last_sound_ = now;
  if (state_.is_onset) {
    if (!state_.in_bout) state_ = {.bout = state_.bout + 1, .sounding = true, .is_onset = true};
    ++state_.syllable;
    state_.in_syllable = state_.in_bout = true;
    onset_ = now;
  } else if (!state_.sounding) {
    const double silent_ms = static_cast<double>(now - last_sound_) / frames_per_ms_;
    state_.in_syllable = state_.in_syllable && silent_ms < gap_ms_;
    state_.in_bout = state_.in_bout && (state_.in_syllable || silent_ms < bout_gap_ms_);
  }
  state_.since_onset_frames = static_cast<double>(now - onset_);
  return state_;
}

}  // namespace syrinx
