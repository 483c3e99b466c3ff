// JACK through libjack, which hands over an input in the period that it came in.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Throws BadInput.
std::unique_ptr<Driver> open_through_libjack(const Wiring& wiring, const AudioOptions& options);

}  // namespace syrinx
