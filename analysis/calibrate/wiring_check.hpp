// Whether each channel of a rig's recording holds what its name says.
#pragma once

#include <string>
#include <vector>

#include "protocol/channels.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

/// Throws BadInput for a channel that is dead, or two that are of each other's kind. Returns lesser
/// flaws.
std::vector<std::string> check_wiring(const Signal& recording, const Sensing& sensing);

/// For a muscle whose side has sung. Throws BadInput if it is dead.
void check_contracts(Channel emg, std::vector<float> activity);

/// 50 or 60: the one whose removal leaves less of the EMG.
double likelier_hum_hz(const Signal& recording);

/// The layout's text, with these two in each other's place.
std::string exchanged(const Layout& layout, Channel one, Channel other);

/// One muscle's activity at each millisecond, as a live voice would have it.
std::vector<float> activity_of(const Signal& recording, Channel emg, const Sensing& sensing);

}  // namespace syrinx
