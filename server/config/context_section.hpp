// An experiment's [[context]] tables, and the keys that other tables share with them.
#pragma once

#include "server/config/toml_reader.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {

// These throw BadInput.
/// After the experiment's phases and outlets.
void read_contexts(std::span<const toml::node* const> tables, const VoiceSettings& voice,
                   ExperimentConfig& experiment);
/// The key `context` of a trigger or an alteration; or empty.
std::string context_named_in(Keys& keys, const ExperimentConfig& experiment);
std::vector<DaySpan> hours_in(Keys& keys);

}  // namespace syrinx
