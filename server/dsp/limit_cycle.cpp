#include "server/dsp/limit_cycle.hpp"

#include <cmath>
#include <numbers>

#include "server/dsp/normal_form-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {
namespace {

constexpr double longest_step = 0.1;
constexpr double steps_per_radian = 8;
constexpr int settling_steps = 6000;
constexpr int measuring_steps = 10000;  // Two turns of the slowest note that has a pitch.

/// The times at which a labium turns back from its widest opening.
struct Turns {
  void note(double time) {
    if (count++ == 0) first = time;
    last = time;
  }
  [[nodiscard]] double frequency() const {
    return count < 2 ? 0 : 2 * std::numbers::pi * (count - 1) / (last - first);
  }

  int count = 0;
  double first = 0;
  double last = 0;
};

/// Measures as many tensions as a vector holds, or fewer.
void measure(double alpha, std::span<const double> betas, std::vector<double>& frequencies) {
  const Window lanes{0};
  Row beta{};
  Row step{};
  Row x{};
  for (std::size_t i = 0; i < betas.size(); ++i) {
    const double stiffness = 1 + std::abs(betas[i]);
    beta[i] = static_cast<float>(betas[i]);
    step[i] =
        static_cast<float>(std::min(longest_step, 1 / (steps_per_radian * std::sqrt(stiffness))));
    // Tense labia settle slowly, so they start near the radius that averaging gives.
    x[i] = static_cast<float>(-2 * std::sqrt(std::abs(alpha) / stiffness));
  }
  const NormalForm<Vector> model{all<Vector>(static_cast<float>(alpha)), lanes.load(beta)};
  const RungeKutta<Vector> advance(lanes.load(step));
  Labium<Vector> labium{lanes.load(x), all<Vector>(0)};
  for (int n = 0; n < settling_steps; ++n) labium = advance(model, labium);

  std::array<Turns, group_lanes> turns;
  Row before{};
  Row after{};
  for (int n = 0; n < measuring_steps; ++n) {
    lanes.store(labium.y, before);
    labium = advance(model, labium);
    lanes.store(labium.y, after);
    for (std::size_t i = 0; i < betas.size(); ++i) {
      if (before[i] > 0 && after[i] <= 0) {
        turns[i].note((n + static_cast<double>(before[i] / (before[i] - after[i]))) * step[i]);
      }
    }
  }
  for (std::size_t i = 0; i < betas.size(); ++i) frequencies.push_back(turns[i].frequency());
}

}  // namespace
}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

namespace syrinx {

// The baseline target alone is used, so that the result is the same whatever the processor.
std::vector<double> limit_cycle_frequencies(double alpha, std::span<const double> betas) {
  std::vector<double> frequencies;
  while (!betas.empty()) {
    const std::size_t count = std::min(betas.size(), HWY_NAMESPACE::vector_lanes);
    HWY_NAMESPACE::measure(alpha, betas.first(count), frequencies);
    betas = betas.subspan(count);
  }
  return frequencies;
}

}  // namespace syrinx
