// An experiment's trigger tables, and the detector that they name.
#pragma once

#include "server/config/toml_reader.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {

inline constexpr double a_day_ms = 86400e3;

/// With no tables, the experiment keeps the trigger that it has. Throws BadInput.
void read_triggers(std::span<const toml::node* const> tables, const Path& folder,
                   ExperimentConfig& experiment);

}  // namespace syrinx
