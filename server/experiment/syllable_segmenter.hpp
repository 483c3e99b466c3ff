// Counts bouts and syllables, from whether there is sound at each moment.
#pragma once

#include <cstdint>

#include "server/experiment/experiment_config.hpp"

namespace syrinx {

/// Real-time safe.
class SyllableSegmenter {
 public:
  struct State {
    std::int64_t bout = 0;
    std::int64_t syllable = 0;  ///< Counting from 1 in each bout.
    bool sounding = false;
    bool in_syllable = false, in_bout = false;  ///< Each lasts through a short silence.
    bool is_onset = false;
    double since_onset_frames = 0;
  };

  SyllableSegmenter(const Trigger& trigger, double rate);

  /// For a voice that starts afresh, on a clock of its own.
  void restart() { state_.in_syllable = state_.in_bout = false; }
  const State& update(double rms, Frame now);
  [[nodiscard]] const State& state() const { return state_; }

 private:
  double frames_per_ms_;
  double least_rms_, gap_ms_, bout_gap_ms_;
  State state_;
  Frame onset_ = 0, last_sound_ = 0;
};

}  // namespace syrinx
