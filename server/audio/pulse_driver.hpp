// PulseAudio through libpulse, which can forbid the server to remix a stream or to move it.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Throws BadInput.
std::unique_ptr<Driver> open_through_libpulse(const Wiring& wiring, const AudioOptions& options);

}  // namespace syrinx
