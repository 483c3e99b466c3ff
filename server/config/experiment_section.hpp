// The [voice.NAME.experiment] and [voice.NAME.prosthesis] tables of a configuration.
#pragma once

#include "server/config/toml_reader.hpp"
#include "server/disk/disk.hpp"
#include "server/experiment/experiment_config.hpp"
#include "server/gesture/prosthesis.hpp"

namespace syrinx {

// These throw BadInput with the file and line. Files are found from the configuration's folder.
ExperimentConfig experiment_in(const toml::node& node, const std::string& name,
                               const VoiceSettings& voice, const Path& config);
Motif motif_in(const toml::node& node, const VoiceSettings& voice, const Path& config);

}  // namespace syrinx
