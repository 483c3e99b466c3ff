// The days and hours that an experiment keeps to. Times are local seconds since 1970.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace syrinx {

inline constexpr std::int64_t seconds_a_day = 86400;

/// Why an experiment starts no trial. Up to `record` it judges no syllable either; the others are
/// its limits.
enum class Rest : std::uint8_t {
  none,
  paused,
  hours,
  reload,  ///< It begins only between bouts.
  record,  ///< The log cannot be written.
  long_burst,
  trial_rate,
  daily_dose
};
inline constexpr std::array<std::string_view, 8> rest_names{
    "", "paused", "hours", "reload", "record", "long_burst", "trial_rate", "daily_dose"};

/// What an experiment cannot know by itself, as one word that any thread can write.
struct alignas(8) Circumstances {
  std::int32_t day = 0;
  Rest rest = Rest::none;
  std::int16_t minute = -1;  ///< From midnight; or −1 if there is no clock.
};

/// In minutes from midnight. It may run past the next one.
struct DaySpan {
  /// As 07:00-21:00. Throws BadInput.
  static DaySpan parse(std::string_view text);
  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool holds(int minute) const {
    return from < to ? minute >= from && minute < to : minute >= from || minute < to;
  }

  int from = 0, to = 0;
};

/// With no `hours`, it never rests.
Circumstances circumstances_at(std::span<const DaySpan> hours, std::int64_t local_s);

}  // namespace syrinx
