// PulseAudio, through libpulse. RtAudio's streams can be remixed onto other channels and moved to
// other sinks, and it has no way to forbid either.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Throws BadInput.
std::unique_ptr<Driver> open_pulse(const Wiring& wiring, const AudioOptions& options);

}  // namespace syrinx
