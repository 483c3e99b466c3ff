#include "server/engine/clock_fit.hpp"

#include <algorithm>
#include <utility>

namespace syrinx {
namespace {

constexpr double first_window_s = 0.05;
constexpr double window_s = 0.2;
constexpr std::size_t fewest_observations = 12;
constexpr std::size_t longest_history = 128;
constexpr std::size_t shortest_history_for_skew = 3;
constexpr std::size_t ample_history_for_skew = 25;
constexpr double largest_skew = 2000e-6;
constexpr double smallest_step_s = 0.0002;

}  // namespace

void ClockFit::observe(double theirs, double ours) {
  const Point point{theirs, ours - theirs};
  if (!std::exchange(started_, true)) line_ = point;
  const double delay = delay_of(point);
  if (window_.count == 0) window_.opened = ours;
  if (window_.count++ == 0 || delay < window_.least_delay) {
    window_.earliest = point;
    window_.least_delay = delay;
  }
  window_.total_delay += delay;

  const double length = history_.empty() ? first_window_s : window_s;
  if (ours - window_.opened >= length && window_.count >= fewest_observations) close_window();
}

void ClockFit::expect_step() {
  history_.clear();
  window_ = {};
}

double ClockFit::our_time(double theirs) const {
  return theirs + line_.lag + skew_ * (theirs - line_.theirs);
}

double ClockFit::their_time(double ours) const {
  return line_.theirs + (ours - line_.theirs - line_.lag) / (1 + skew_);
}

double ClockFit::delay_of(Point point) const {
  return point.theirs + point.lag - our_time(point.theirs);
}

/// A step, such as a dropout of the sound card or a new route, must not be mistaken for drift. One
/// downwards is certain at once. One upwards might be congestion, and has to be seen twice.
void ClockFit::close_window() {
  const Window window = std::exchange(window_, {});
  const double jitter = window.total_delay / static_cast<double>(window.count) - window.least_delay;
  const bool skew_unknown = skew_history_ == 0;
  const double tolerance =
      smallest_step_s + jitter +
      (skew_unknown ? largest_skew * (window.earliest.theirs - line_.theirs) : 0);

  if (!history_.empty() && window.least_delay > tolerance) {
    if (!std::exchange(suspicious_, true)) return;
    history_.clear();
  } else if (window.least_delay < -tolerance) {
    history_.clear();
  }
  suspicious_ = false;
  if (history_.size() == longest_history) history_.erase(history_.begin());
  history_.push_back(window.earliest);
  refit();
}

/// The best supporting line is the edge of the lower convex hull that spans the middle.
void ClockFit::refit() {
  const auto slope = [](Point a, Point b) { return (b.lag - a.lag) / (b.theirs - a.theirs); };
  std::vector<Point> hull;
  for (const Point point : history_) {
    if (!hull.empty() && point.theirs <= hull.back().theirs) continue;
    while (hull.size() >= 2 &&
           slope(hull[hull.size() - 2], hull.back()) >= slope(hull.back(), point)) {
      hull.pop_back();
    }
    hull.push_back(point);
  }
  if (history_.size() >= std::max(skew_history_, shortest_history_for_skew) && hull.size() >= 2) {
    skew_history_ = std::min(history_.size(), ample_history_for_skew);
    const double middle = (hull.front().theirs + hull.back().theirs) / 2;
    const auto right =
        std::ranges::upper_bound(hull.begin() + 1, hull.end() - 1, middle, {}, &Point::theirs);
    skew_ = std::clamp(slope(*(right - 1), *right), -largest_skew, largest_skew);
  }
  line_ = *std::ranges::min_element(hull, {}, [this](Point point) { return delay_of(point); });
}

}  // namespace syrinx
