// `--series`: a sound for each of a setting's values, at one level.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "clients/cli/command_result.hpp"
#include "clients/cli/voice_options.hpp"
#include "server/engine/offline_voice.hpp"

namespace syrinx {

/// `series` is KEY=VALUE,VALUE and so on. Each file is named after `output`, the key and its value.
/// Throws BadInput, before it writes any, if one is silent or two are the same.
Report write_series(const std::string& series, const VoiceOptions& voice, const Path& output,
                    int rate, const std::function<Rendering(const VoiceOptions&)>& render);

}  // namespace syrinx
