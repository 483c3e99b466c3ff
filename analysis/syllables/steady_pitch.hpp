// Finds the stretch of a kind of syllable whose pitch is most alike from one rendition to the next.
#pragma once

#include "analysis/syllables/training_examples.hpp"

namespace syrinx {

struct PitchSurvey {
  struct Stretch {
    Trigger::Span span;
    std::vector<double> hz;  ///< Of each rendition, with no band; 0 where it has none.
  };

  std::string label;
  std::vector<Stretch> stretches{};
  std::optional<DetectorModel::SteadyPitch> steadiest{};  ///< Empty if the kind has no pitch.
  double scatter_cents = 0;      ///< Nine renditions in ten lie within this of its pitch.
  std::vector<float> example{};  ///< From its onset, at `analysis_rate`.
};

/// The songs must have the kind.
PitchSurvey survey_pitch(const DetectorModel::Kind& kind, std::span<const LabelledSong> songs);

}  // namespace syrinx
