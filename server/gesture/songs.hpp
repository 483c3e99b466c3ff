// Songs that are built in. Their gestures are invented, not fitted to any bird.
#pragma once

#include <string_view>
#include <vector>

#include "protocol/channels.hpp"

namespace syrinx {

std::vector<std::string_view> song_names();

/// Throws BadInput for an unknown name.
Signal built_in_song(std::string_view name);

}  // namespace syrinx
