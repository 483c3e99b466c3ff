// From labelled songs to a detector, and to a fair test of it.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "analysis/syllables/steady_pitch.hpp"
#include "analysis/syllables/training_examples.hpp"
#include "analysis/syllables/trigger_score.hpp"
#include "server/experiment/syllable_detector.hpp"

namespace syrinx {

/// With fewer examples a kind is learned poorly, and with under `least_examples` not at all.
inline constexpr std::size_t enough_examples = 30, least_examples = 3;

struct TrainingPlan {
  /// The kinds to learn, each with its moment if that was chosen. Empty for all.
  std::map<std::string, std::optional<double>> kinds{};
  std::optional<double> moment_ms{};  ///< For the kinds that have none of their own.
  std::uint64_t seed = 1;
  double effort = 1;  ///< A factor on the time that it takes.
};

struct TrainedDetector {
  DetectorModel model;
  std::size_t unnamed = 0;                      ///< Syllables that had no label, and were left out.
  std::map<std::string, std::size_t> examples;  ///< Of every label.
  std::vector<PitchSurvey> pitches{};           ///< Of the model's kinds.
  double seconds_aside = 0, other_seconds_aside = 0;
  std::map<std::string, KindScore>
      scores{};  ///< On what was kept aside, before it was learned too.
  std::map<std::string, std::size_t> other_triggers{};  ///< Likewise, in the other sounds.
};

/// `others` are sounds that must not trigger. `progress` is told the share that is done. Throws
/// BadInput if there is nothing to learn.
TrainedDetector train_detector(std::vector<LabelledSong> songs, std::vector<LabelledSong> others,
                               const TrainingPlan& plan,
                               const std::function<void(double)>& progress = {});

}  // namespace syrinx
