// Which library plays: RtAudio, or the sound system's own.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Opens devices that are known to be there, as `options.driver` says. Throws std::runtime_error.
std::unique_ptr<Driver> open_through_a_library(const Wiring& wiring, const AudioOptions& options);

}  // namespace syrinx
