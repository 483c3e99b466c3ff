// ALSA through alsa-lib, for what RtAudio cannot do: a PCM that it cannot name, 24-bit samples in
// three bytes, and inputs, which it would hand over a period late.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Throws BadInput.
std::unique_ptr<Driver> open_through_alsa_lib(const Wiring& wiring, const AudioOptions& options);

}  // namespace syrinx
