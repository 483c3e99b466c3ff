#include "server/files/time_column.hpp"

#include <algorithm>
#include <cmath>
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

/// The most that printing with six digits, or six decimals, can have moved a time.
double rounding_of(double time) { return 5e-7 + 5e-6 * std::abs(time); }

/// The roundest rate that the times allow, if they are even.
std::optional<double> even_rate(std::span<const double> times) {
  const auto steps = static_cast<double>(times.size() - 1);
  const double span = times.back() - times.front();
  // Times from a wall clock are large, and are printed with the digits that they need.
  const double scale = times.front() > span ? span : times.back();
  const double slack = rounding_of(scale) + rounding_of(scale - span);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double error = times[i] - times.front() - span * static_cast<double>(i) / steps;
    if (std::abs(error) > std::max(grid_tolerance_s, 2 * slack)) return std::nullopt;
  }
  for (const double unit : {1000, 50, 1}) {
    const double round = unit * std::round(steps / span / unit);
    if (round > 0 && std::abs(steps / round - span) <= slack) return round;
  }
  return steps / span;
}

double rate_for_breakpoints(std::span<const double> times) {
  std::vector<double> steps(times.size() - 1);
  for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = times[i + 1] - times[i];
  std::erase(steps, 0.0);
  const auto median = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, median);
  return std::clamp(std::round(1 / *median), breakpoint_rate, double{default_output_rate});
}

/// A pitch of 0 is silence, and a cavity of 0 is as set. Neither is a value to glide to or from.
float between(Channel channel, float from, float to, double share) {
  using enum Channel;
  const bool zero_is_off =
      channel == pitch || channel == pitch2 || channel == cavity_hz || channel == cavity_q;
  if (zero_is_off && (from == 0 || to == 0)) return share < 1 ? from : to;
  return static_cast<float>(std::lerp(double{from}, double{to}, share));
}

Signal joined(const Layout& layout, std::span<const double> times, std::span<const float> rows) {
  const double rate = rate_for_breakpoints(times);
  const double span = times.back() - times.front();
  if (span * rate > most_breakpoint_frames) {
    throw BadInput("expected uneven times to span at most {:.0f} s, got {:g} s",
                   most_breakpoint_frames / rate, span);
  }
  constexpr double hair_s = 1e-9;  // A frame that falls on a breakpoint belongs after it.
  const auto frames = std::max<std::size_t>(std::llround(span * rate), 1);
  Signal signal{layout, static_cast<float>(rate), {}};
  signal.samples.reserve(frames * layout.size());
  std::size_t row = 0;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    const double time = times.front() + static_cast<double>(frame) / rate;
    while (row + 2 < times.size() && times[row + 1] <= time + hair_s) ++row;
    const double length = times[row + 1] - times[row];
    const double share = length > 0 ? std::clamp((time - times[row]) / length, 0.0, 1.0) : 1;
    for (std::size_t i = 0; i < layout.size(); ++i) {
      signal.samples.push_back(between(layout.channels()[i], rows[row * layout.size() + i],
                                       rows[(row + 1) * layout.size() + i], share));
    }
  }
  return signal;
}

}  // namespace

Signal at_steady_rate(const Layout& layout, std::span<const double> times,
                      std::vector<float> rows) {
  if (times.back() <= times.front())
    throw BadInput("expected at least two rows, at different times");
  const std::optional<double> rate = even_rate(times);
  if (rate && *rate >= slowest_even_rate)
    return {layout, static_cast<float>(*rate), std::move(rows)};
  return joined(layout, times, rows);
}

}  // namespace syrinx
