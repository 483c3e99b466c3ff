#include "server/dsp/limit_cycle.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/dsp/normal_form-inl.hpp"

namespace syrinx {
namespace {

using Model = HWY_NAMESPACE::NormalForm<double>;
using Labium = HWY_NAMESPACE::Labium<double>;
using Stepper = HWY_NAMESPACE::RungeKutta<double>;

constexpr double longest_step = 0.2;
constexpr double steps_per_radian = 6;
constexpr double longest_period = 5000;
constexpr int most_turns = 30;
constexpr double settled = 1e-5;

}  // namespace

/// Where the force and its slope both vanish, α = x² − 2x³ and β = 3x² − 2x.
double saddle_node_beta(double alpha) {
  double x = 1;
  for (int i = 0; i < 12; ++i) x -= (x * x * (1 - 2 * x) - alpha) / (2 * x * (1 - 3 * x));
  return x * (3 * x - 2);
}

LimitCycle::LimitCycle(double alpha, double beta)
    : LimitCycle(alpha, beta,
                 std::min(longest_step, 1 / (steps_per_radian * std::sqrt(1 + std::abs(beta))))) {}

/// Tense labia take hundreds of turns to settle. The secant method finds in a few turns the opening
/// that repeats itself, starting from the radius that averaging gives.
LimitCycle::LimitCycle(double alpha, double beta, double step)
    : alpha_(alpha), beta_(beta), step_(std::min(step, 1 / std::sqrt(1 + std::abs(beta)))) {
  double before = 2 * std::sqrt(-alpha / (1 + std::abs(beta)));
  widest_ = go_round(before);
  double growth_before = widest_ - before;
  for (int turn = 0; turn < most_turns; ++turn) {
    const double growth = go_round(widest_) - widest_;
    if (std::abs(growth) < settled) break;
    const double next = widest_ - growth * (widest_ - before) / (growth - growth_before);
    before = widest_;
    growth_before = growth;
    widest_ = std::clamp(next, widest_ / 2, widest_ * 2);
  }
}

double LimitCycle::go_round(double widest) {
  const Model model{alpha_, beta_};
  const Stepper advance(step_);
  Labium labium{widest, 0};
  period_ = 0;
  for (bool opening = false; (!opening || labium.y > 0) && period_ < longest_period;) {
    opening = labium.y > 0;
    labium = advance(model, labium);
    period_ += step_;
  }
  for (int i = 0; i < 3; ++i) {  // Newton's method steps back to where y is 0.
    const double overshoot = labium.y / model.at(labium.x).acceleration(labium.y);
    labium = Stepper(-overshoot)(model, labium);
    period_ -= overshoot;
  }
  return labium.x;
}

double LimitCycle::frequency() const { return 2 * std::numbers::pi / period_; }

std::vector<float> LimitCycle::velocities(std::size_t count) const {
  const double interval = period_ / static_cast<double>(count);
  const auto steps = static_cast<int>(std::ceil(interval / step_));
  const Stepper advance(interval / steps);
  Labium labium{widest_, 0};
  std::vector<float> ys(count);
  for (float& y : ys) {
    y = static_cast<float>(labium.y);
    for (int step = 0; step < steps; ++step) labium = advance(Model{alpha_, beta_}, labium);
  }
  return ys;
}

double interpolate(std::span<const double> xs, std::span<const double> ys, double x) {
  const auto above = std::ranges::lower_bound(xs, x) - xs.begin();
  const auto first = std::clamp<std::ptrdiff_t>(above - 2, 0, std::ssize(xs) - 4);
  double y = 0;
  for (auto i = first; i < first + 4; ++i) {
    double numerator = ys[i];
    double denominator = 1;
    for (auto j = first; j < first + 4; ++j) {
      if (j == i) continue;
      numerator *= x - xs[j];
      denominator *= xs[i] - xs[j];
    }
    y += numerator / denominator;
  }
  return y;
}

}  // namespace syrinx
