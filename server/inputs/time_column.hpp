// The steady rate that a table's times stand for.
#pragma once

#include <cstdint>
#include <functional>

namespace syrinx {

/// Evenly spaced rows, 100 or more a second, are frames as they are. Any others are breakpoints, to
/// be joined by straight lines. The signal starts at the first row.
struct TableClock {
  double rate;
  std::int64_t frames;
  bool joins_rows = false;
  double first_s = 0;
};

/// Goes through every row's time in seconds, none earlier than the last.
using TimePass = std::function<void(const std::function<void(double)>& take)>;

/// It makes two passes. Throws BadInput if the times span nothing, or too much.
TableClock clock_of(const TimePass& pass);

}  // namespace syrinx
