// ALSA through alsa-lib, with no period held back, on any PCM and in any format of samples.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Throws BadInput.
std::unique_ptr<Driver> open_through_alsa_lib(const Wiring& wiring, const AudioOptions& options);

}  // namespace syrinx
