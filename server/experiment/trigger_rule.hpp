// Picks the syllables, and the moment in each, that a trigger asks for.
#pragma once

#include <optional>
#include <span>
#include <vector>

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

  /// `pitches` are earlier measurements, the oldest first.
  TriggerRule(const Trigger& trigger, double rate, std::span<const float> pitches);

  /// Each syllable fires at most once.
  Verdict judge(const SyllableSegmenter::State& song, double hz);

 private:
  [[nodiscard]] std::optional<double> threshold_hz(const Trigger::PitchRule& rule);
  void remember(float hz);

  Trigger trigger_;
  double due_frames_;  ///< After the onset.
  bool decided_ = false;

  std::vector<float> pitches_, sorted_;  ///< A ring, and room to work in.
  std::size_t measured_ = 0;
};

}  // namespace syrinx
