// Where an experiment stands, as it is kept between one start of the daemon and the next.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/bad_input.hpp"
#include "server/disk/disk.hpp"
#include "server/experiment/day_tally.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {

/// One trigger's memory, and the rule that it belongs to.
struct SavedRule {
  std::string measures;   ///< All that decides which values it takes. Format 1 does not say.
  std::string threshold;  ///< All that decides what it makes of them.
  ThresholdMemory memory;
  DayTally today{};
  Feature feature = Feature::pitch;
};

struct SavedState {
  /// Leaves a rule for each of the experiment's triggers, with what was saved of that same rule.
  /// Returns how many saved values belong to none.
  std::size_t fit_to(const ExperimentConfig& experiment);

  /// The voice and the kinds of its phases, which the progress is a place in.
  std::string schedule;
  ExperimentProgress progress;
  std::vector<SavedRule> rules;
  bool paused = false;
  /// For each of the last days, a bit for each hour in which the bird sang.
  std::map<std::int32_t, std::uint32_t> song_hours{};
};

std::string state_text(const SavedState& state);
/// A state file that is empty, garbled or cannot be read.
struct RuinedState : BadInput {
  using BadInput::BadInput;
};

/// Of any release. Throws RuinedState, or BadInput for one of a later release.
SavedState parse_state(std::string_view text, const Path& path);
/// Likewise. A missing file is a fresh start.
SavedState read_state(const Path& path);

}  // namespace syrinx
