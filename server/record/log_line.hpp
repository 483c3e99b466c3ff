// A line of a record's log, as a value and as JSON.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "protocol/osc.hpp"
#include "server/record/log_event.hpp"

namespace syrinx {

struct LogLine {
  template <class What>
  [[nodiscard]] const What* as() const {
    return std::get_if<What>(&what);
  }
  /// Of a line that begins a run, or says again how it is set up. Null for others.
  [[nodiscard]] const event::RunSetup* setup() const {
    if (const auto* began = as<event::RunBegan>()) return began;
    return as<event::RunRestated>();
  }

  LogEvent what;
  WallTime time{};
  std::optional<Frame> frame{};
  std::optional<double> position{};  ///< The sender's own count at that frame, if there is one.
  std::string voice{};               ///< Empty for the daemon's own.
  RunId run = 0;
};

/// Keeps the texts that events borrow, for as long as those are in use.
using BorrowedTexts = std::set<std::string, std::less<>>;

/// Its name under "event", and its own fields.
nlohmann::ordered_json json_of(const LogEvent& event);
nlohmann::ordered_json json_of(const LogLine& line);
/// Of the present format, and without its time. Empty for an event of a later version. Throws if a
/// field is missing or wrong.
std::optional<LogLine> log_line_in(const nlohmann::ordered_json& json, BorrowedTexts& texts);

/// As in 2026-03-01T07:30:00.000125Z.
std::string utc_text(WallTime time);
std::optional<WallTime> parse_utc(const std::string& text);

}  // namespace syrinx
