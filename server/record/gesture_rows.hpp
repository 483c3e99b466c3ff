// The rows of a record's tables of gestures and of the tract's shapes, and the way back from them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "server/dsp/gesture.hpp"
#include "server/dsp/tract_shape.hpp"

namespace syrinx {

std::string gesture_header();
std::string gesture_row(Frame frame, const Ramp& ramp);
/// Empty for a row that is not whole.
std::optional<std::pair<Frame, Ramp>> parse_gesture_row(std::string_view row);

std::string shape_header();
std::string shape_row(Frame frame, const TractShape& shape);
std::optional<std::pair<Frame, TractShape>> parse_shape_row(std::string_view row);

}  // namespace syrinx
