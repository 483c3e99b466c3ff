// Reads the sounds that an experiment plays, ahead of any trial.
#pragma once

#include <string>

#include "server/disk/disk.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {

/// Its first channel, at its own rate. Throws BadInput.
Stimulus read_stimulus(const Path& folder, const std::string& name, bool reversed, double gain);

/// The same, with its stimuli resampled.
ExperimentConfig with_stimuli_at(ExperimentConfig config, int rate);

}  // namespace syrinx
