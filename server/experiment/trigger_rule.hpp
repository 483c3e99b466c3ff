// Picks the syllables, and the moment in each, that a trigger with no detector asks for.
#pragma once

#include "server/experiment/pitch_threshold.hpp"
#include "server/experiment/syllable_segmenter.hpp"

namespace syrinx {

/// All but the constructor is real-time safe.
class TriggerRule {
 public:
  struct Verdict {
    bool fires = false;
    bool measured = false;    ///< Whether this is the syllable's one pitch, for a pitch rule.
    double threshold_hz = 0;  ///< 0 where there is none.
  };

  TriggerRule(const Trigger& trigger, double rate, const PitchMemory& memory);

  /// Each syllable fires at most once.
  Verdict judge(const SyllableSegmenter::State& song, double hz);

 private:
  Trigger trigger_;
  double due_frames_;  ///< After the onset.
  bool decided_ = false;
  PitchThreshold threshold_;
};

}  // namespace syrinx
