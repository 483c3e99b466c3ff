// Finds the device that the options ask for, among JACK, ALSA and PulseAudio, and opens it.
#pragma once

#include <memory>
#include <string>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Tells the sound libraries what they take only from the environment, and keeps them from printing
/// a page about each device that is not there. To be called before any thread starts.
void prepare_sound_libraries(const AudioOptions& options);

/// Throws BadInput if what was named cannot be had.
std::unique_ptr<Driver> open_driver(const AudioOptions& options);
/// These very devices, or none. Throws BadInput.
std::unique_ptr<Driver> open_driver(const Wiring& wiring, const AudioOptions& options);

/// The output and input devices of the options' system.
std::string describe_devices(const AudioOptions& options);

/// What to change so that this driver drops out less.
const char* remedy_for_dropouts(const Driver& driver);

}  // namespace syrinx
