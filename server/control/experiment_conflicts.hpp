// Finds experiments that would spoil each other's data.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/engine/settings.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {

/// A warning for each group that shares a loudspeaker, a pulse line, a microphone or a seed.
std::vector<std::string> experiment_conflicts(
    const std::map<std::string, std::shared_ptr<const ExperimentConfig>>& experiments,
    const std::function<VoiceSettings(const std::string& voice)>& settings_of);

}  // namespace syrinx
