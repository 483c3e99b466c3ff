// Times and days as the lab's clock shows them.
#pragma once

#include <cctz/time_zone.h>

#include <string>

#include "protocol/osc.hpp"

namespace syrinx {

using Date = cctz::civil_day;

/// The one that TZ names, or else this computer's. Throws BadInput for a name that is unknown.
cctz::time_zone local_zone();

struct LocalTime {
  [[nodiscard]] Date date() const { return Date(cctz::convert(utc, zone)); }
  /// As 2026-03-01T08:30:00.000+01:00.
  [[nodiscard]] std::string text() const {
    return cctz::format("%Y-%m-%dT%H:%M:%E3S%Ez", utc, zone);
  }
  /// As 2026-03-01 08:30:00.
  [[nodiscard]] std::string short_text() const {
    return cctz::format("%Y-%m-%d %H:%M:%S", utc, zone);
  }
  [[nodiscard]] double seconds_since(const LocalTime& earlier) const {
    return std::chrono::duration<double>(utc - earlier.utc).count();
  }

  WallTime utc{};
  cctz::time_zone zone{};
};

/// From 2026-03-01T08:30, with or without seconds. Throws BadInput.
LocalTime parse_local_time(const std::string& text);
/// As 2026-03-01.
std::string date_text(Date date);

}  // namespace syrinx
