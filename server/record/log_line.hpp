// The lines of a record's log and gesture tables, and the way back from them.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "server/record/entry.hpp"

namespace syrinx {

using LogLine = nlohmann::ordered_json;

/// As in 2026-03-01T07:30:00.000125Z.
std::string utc_text(WallTime time);

/// Its name under "event", and its own fields; or null, for an event that is not logged. The
/// experiment is that of the voice's experiment, if it has one.
LogLine describe(const Event& event, const ExperimentConfig* experiment);
LogLine describe(const ExperimentConfig& experiment);
LogLine describe(const Trigger& trigger, const ExperimentConfig& experiment);
LogLine describe(const Alteration& added);
LogLine describe(const Details& details);
Alteration alteration_in(const LogLine& added);

std::string gesture_header();
std::string gesture_row(Frame frame, const Ramp& ramp);
/// Empty for a row that is not whole.
std::optional<std::pair<Frame, Ramp>> parse_gesture_row(std::string_view row);

std::string shape_header();
std::string shape_row(Frame frame, const TractShape& shape);
std::optional<std::pair<Frame, TractShape>> parse_shape_row(std::string_view row);

/// A phase's kind, or "finished".
std::string phase_name(const ExperimentConfig& experiment, std::size_t phase);

/// Where in the record a stimulus's samples are kept.
std::string played_copy_of(const Stimulus& stimulus);
std::string detector_copy_of(const KeptFile& detector);
/// In the order of HowlStage.
inline constexpr std::array<std::string_view, 3> howl_stages{"suspected", "confirmed", "dismissed"};

}  // namespace syrinx
