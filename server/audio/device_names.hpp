// Which device a user's name means. It is never guessed at: the wrong loudspeaker is in another
// bird's cage.
#pragma once

#include <span>
#include <string>

#include "server/audio/device.hpp"

namespace syrinx {

/// By its name, an alias or its description.
bool is_called(const Device& device, const std::string& name);

/// The one that is called so, in the first system that has one; or else the only one whose name or
/// description holds it. A part may not cut a word with a number in it, so that `cage1` never means
/// `cage10`. Throws BadInput.
const Device& device_named(std::span<const Device> devices, const std::string& name,
                           Direction direction);

/// A few lines each, indented.
std::string describe(std::span<const Device> devices);

}  // namespace syrinx
