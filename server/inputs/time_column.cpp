#include "server/inputs/time_column.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"

namespace syrinx {
namespace {

constexpr double slowest_even_rate = 100;
constexpr double breakpoint_rate = 1000;
constexpr double most_breakpoint_frames = 1e8;
/// A row this near its place on an even grid is on it.
constexpr double grid_tolerance_s = 1e-4;

struct Times {
  void add(double time) {
    if (count++ == 0) first = last = time;
    if (time > last)
      ++steps_by_rate[std::clamp(std::round(1 / (time - last)), breakpoint_rate,
                                 double{default_output_rate})];
    last = time;
  }

  [[nodiscard]] double median_rate() const {
    std::int64_t steps = 0;
    for (const auto& [rate, own] : steps_by_rate) steps += own;
    std::int64_t slower = 0;
    for (const auto& [rate, own] : steps_by_rate) {
      slower += own;
      if (slower >= steps - steps / 2) return rate;
    }
    return breakpoint_rate;
  }

  double first = 0, last = 0;
  std::int64_t count = 0;
  std::map<double, std::int64_t> steps_by_rate;
};

/// The most that printing with six digits, or six decimals, can have moved a time.
double rounding_of(double time) { return 5e-7 + 5e-6 * std::abs(time); }

/// The roundest rate that the times allow, if they are even.
std::optional<double> even_rate(const Times& times, const TimePass& pass) {
  const auto steps = static_cast<double>(times.count - 1);
  const double span = times.last - times.first;
  // Times from a wall clock are large, and are printed with the digits that they need.
  const double scale = times.first > span ? span : times.last;
  const double slack = rounding_of(scale) + rounding_of(scale - span);
  double row = 0;
  double worst = 0;
  pass([&](double time) {
    worst = std::max(worst, std::abs(time - times.first - span * row++ / steps));
  });
  if (worst > std::max(grid_tolerance_s, 2 * slack)) return std::nullopt;
  for (const double unit : {1000, 50, 1}) {
    const double round = unit * std::round(steps / span / unit);
    if (round > 0 && std::abs(steps / round - span) <= slack) return round;
  }
  return steps / span;
}

}  // namespace

TableClock clock_of(const TimePass& pass) {
  Times times;
  pass([&](double time) { times.add(time); });
  if (times.last <= times.first) throw BadInput("expected at least two rows, at different times");
  const std::optional<double> even = even_rate(times, pass);
  if (even && *even >= slowest_even_rate) return {*even, times.count};
  const double rate = times.median_rate();
  const double span = times.last - times.first;
  if (span * rate > most_breakpoint_frames)
    throw BadInput("expected uneven times to span at most {:.0f} s, got {:g} s",
                   most_breakpoint_frames / rate, span);
  return {rate, std::max<std::int64_t>(std::llround(span * rate), 1), true, times.first};
}

}  // namespace syrinx
