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

/// Of two voices with these settings of `output`.
bool share_a_loudspeaker(double one, double other);

/// Throws BadInput if one cage would hear the trials of two experiments.
void refuse_shared_loudspeakers(
    const std::map<std::string, std::shared_ptr<const ExperimentConfig>>& experiments,
    const std::function<VoiceSettings(const std::string& voice)>& settings_of);

/// A warning for each group that shares a pulse line, a microphone or a seed.
std::vector<std::string> experiment_conflicts(
    const std::map<std::string, std::shared_ptr<const ExperimentConfig>>& experiments,
    const std::function<VoiceSettings(const std::string& voice)>& settings_of);

}  // namespace syrinx
