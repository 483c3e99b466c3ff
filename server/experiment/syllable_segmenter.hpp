// Whether there is sound at each moment, and whether a silence is long enough to part syllables.
#pragma once

#include "server/experiment/experiment_config.hpp"

namespace syrinx {

/// Real-time safe.
class SyllableSegmenter {
 public:
  struct State {
    bool sounding = false;
    bool in_syllable = false;  ///< It lasts through a short silence.
    bool is_onset = false;
    Frame silent_since = 0;  ///< While it sounds, this is the present.
    Frame began = never;     ///< Of the last syllable.
  };

  SyllableSegmenter(const Trigger& trigger, double rate);

  /// For a voice that starts afresh, on a clock of its own.
  void restart() { state_ = {}; }
  const State& update(double rms, Frame now);
  [[nodiscard]] const State& state() const { return state_; }

 private:
  double least_rms_, gap_frames_;
  State state_;
  Frame last_sound_ = 0;
};

}  // namespace syrinx
