// Where an experiment stands, as it is kept between one start of the daemon and the next.
#pragma once

#include <string>
#include <vector>

#include "server/experiment/experiment_config.hpp"
#include "server/files/disk.hpp"

namespace syrinx {

struct SavedState {
  std::string
      schedule;  ///< The voice and the kinds of its phases, which the progress is a place in.
  ExperimentProgress progress;
  std::vector<float> pitches;  ///< For a running percentile, the oldest first.
};

std::string state_text(const SavedState& state);
/// A missing file is a fresh start. Throws BadInput for one that cannot be understood.
SavedState read_state(const Path& path);

}  // namespace syrinx
