// An experiment's design as the log and the state file have it, and the way back.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "server/experiment/experiment_config.hpp"

namespace syrinx {

nlohmann::ordered_json json_of(const Alteration& alteration);
nlohmann::ordered_json json_of(const Trigger& trigger);
nlohmann::ordered_json json_of(const ExperimentConfig& experiment);

// These throw if a field is missing or wrong.
Alteration alteration_in(const nlohmann::ordered_json& json);
/// It names its detector and its stimuli, and has none of their contents.
ExperimentConfig logged_experiment(const nlohmann::ordered_json& json);

/// Where in the record it is kept.
std::string detector_copy_of(const KeptFile& detector);

}  // namespace syrinx
