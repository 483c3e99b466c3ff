// Where an experiment stands, as it is kept between one start of the daemon and the next.
#pragma once

#include <string>
#include <vector>

#include "server/disk/disk.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {

/// One trigger's memory, and the rule that it belongs to.
struct SavedRule {
  std::string measures;   ///< All that decides which pitches it takes. Format 1 does not say.
  std::string threshold;  ///< All that decides what it makes of them.
  ThresholdMemory memory;
};

struct SavedState {
  /// Leaves a rule for each of the experiment's triggers, with what was saved of that same rule.
  /// Returns how many saved pitches belong to none.
  std::size_t fit_to(const ExperimentConfig& experiment);

  std::string
      schedule;  ///< The voice and the kinds of its phases, which the progress is a place in.
  ExperimentProgress progress;
  std::vector<SavedRule> rules;
};

std::string state_text(const SavedState& state);
/// A missing file is a fresh start. Throws BadInput for one that cannot be understood.
SavedState read_state(const Path& path);

}  // namespace syrinx
