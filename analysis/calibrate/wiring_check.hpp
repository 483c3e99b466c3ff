// Whether each channel of a rig's recording holds what its name says.
#pragma once

#include <string>
#include <vector>

#include "analysis/calibrate/rig_recording.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

/// Throws BadInput for a channel that is dead, or two that are of each other's kind. Returns lesser
/// flaws.
std::vector<std::string> check_wiring(const RigRecording& recording, const Sensing& sensing);

/// For a muscle whose side has sung. Throws BadInput if it is dead.
void check_contracts(Channel emg, std::vector<float> activity);

/// The layout's text, with these two in each other's place.
std::string exchanged(const Layout& layout, Channel one, Channel other);

}  // namespace syrinx
