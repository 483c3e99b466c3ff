// Which settings have a meaning on the direct path.
#pragma once

#include "server/engine/settings.hpp"

namespace syrinx {

/// Throws BadInput, naming the key, if the voice is direct and has a setting that only shapes the
/// model's sound. A voice whose experiment can switch it to the model may have those.
void check_path(const VoiceSettings& settings, bool switches_path);

/// Likewise for one change to a running voice. The organ that it has is kept for when it returns
/// to the model.
void check_path_change(const VoiceSettings& settings, Assignment change, bool switches_path);

}  // namespace syrinx
