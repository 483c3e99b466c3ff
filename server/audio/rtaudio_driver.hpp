// Sound cards, through RtAudio. Its versions 5 and 6 differ, and only rtaudio_driver.cpp knows.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// For one of ALSA's cards, or its default device. Null unless alsa-lib confirms that RtAudio
/// would open this very device, and knows its samples. Throws std::runtime_error.
std::unique_ptr<Driver> open_through_rtaudio(const Device& device, const AudioOptions& options);

}  // namespace syrinx
