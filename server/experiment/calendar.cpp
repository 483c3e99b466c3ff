#include "server/experiment/calendar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <vector>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr int minutes_a_day = 1440;

std::optional<int> minute_in(std::string_view text) {
  const auto number = [](std::string_view digits) {
    int value = -1;
    return std::from_chars(digits.begin(), digits.end(), value).ptr == digits.end() ? value : -1;
  };
  const std::vector<std::string_view> parts = split(trimmed(text), ':');
  if (parts.size() != 2 || parts[0].size() > 2 || parts[1].size() != 2) return std::nullopt;
  const int hour = number(parts[0]);
  const int minute = number(parts[1]);
  if (hour < 0 || minute < 0 || minute > 59 || 60 * hour + minute > minutes_a_day)
    return std::nullopt;
  return 60 * hour + minute;
}

}  // namespace

DaySpan DaySpan::parse(std::string_view text) {
  const std::vector<std::string_view> ends = split(text, '-');
  const std::optional<int> first = minute_in(ends.front());
  const std::optional<int> last = minute_in(ends.back());
  if (ends.size() != 2 || !first || !last || *first == *last || *first == minutes_a_day)
    throw BadInput(R"(hours: expected two different times of day, as "07:00-21:00"; got '{}')",
                   printable(text));
  return {*first, *last};
}

std::string DaySpan::text() const {
  return fmt::format("{:02}:{:02}-{:02}:{:02}", from / 60, from % 60, to / 60, to % 60);
}

Circumstances circumstances_at(std::span<const DaySpan> hours, std::int64_t local_s) {
  const auto minute = static_cast<std::int16_t>(local_s % seconds_a_day / 60);
  const auto holds = [minute](DaySpan span) { return span.holds(minute); };
  return {static_cast<std::int32_t>(local_s / seconds_a_day),
          hours.empty() || std::ranges::any_of(hours, holds) ? Rest::none : Rest::hours, minute};
}

}  // namespace syrinx
