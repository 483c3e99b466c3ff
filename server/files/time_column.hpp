// From rows with times to frames at a steady rate.
#pragma once

#include <span>
#include <vector>

#include "protocol/channels.hpp"

namespace syrinx {

/// Evenly spaced rows, 100 or more a second, become frames as they are. Any others are taken as
/// breakpoints and joined by straight lines. The signal starts at the first row. There must be a
/// time in seconds for each row, none earlier than the last. Throws BadInput if they span nothing.
Signal at_steady_rate(const Layout& layout, std::span<const double> times, std::vector<float> rows);

}  // namespace syrinx
