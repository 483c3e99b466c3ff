// JACK, through libjack. RtAudio would take a device's name for a regular expression, and hand
// over each period's input in the period after.
#pragma once

#include <memory>
#include <vector>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Before any thread starts.
void prepare_jack(const AudioOptions& options);

/// Each client that has audio ports is a device. None, if no server runs.
std::vector<Device> jack_devices(Direction direction);

/// Throws BadInput.
std::unique_ptr<Driver> open_jack(const Wiring& wiring, const AudioOptions& options);

}  // namespace syrinx
