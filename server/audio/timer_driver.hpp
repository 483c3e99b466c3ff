// A driver with no loudspeaker, which keeps time by the steady clock.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// Its inputs read zero.
std::unique_ptr<Driver> open_timer(const AudioOptions& options);

}  // namespace syrinx
