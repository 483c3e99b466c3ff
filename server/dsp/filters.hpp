// Small causal filters for what comes in, one sample at a time. Real-time safe.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "server/dsp/tract.hpp"

namespace syrinx {

/// The share of the way that dv/dt = (u − v)/τ goes in one period, exactly. A τ of 0 goes all of
/// it.
inline double smoothing_step(double tau_s, double rate) {
  return tau_s > 0 ? -std::expm1(-1 / (tau_s * rate)) : 1;
}

/// In a straight line between whole places, and level beyond the ends.
inline double value_at(std::span<const float> values, double place) {
  place = std::clamp(place, 0.0, static_cast<double>(values.size() - 1));
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - std::floor(place));
}

/// dv/dt = (u − v)/τ
struct Smoother {
  double operator()(double in) { return value += step * (in - value); }

  double step = 1;
  double value = 0;
};

/// Butterworth, of the fourth order.
class Highpass {
 public:
  Highpass(double hz, double rate)
      : pitch_(std::tan(std::numbers::pi * std::min(hz / rate, highest_tuning))),
        sections_{Section(pitch_, 0.5412), Section(pitch_, 1.3066)} {}

  /// As if it had always heard this value, so that an offset makes no step.
  void settle_on(double in) { sections_[0].low = in; }

  double operator()(double in) {
    for (Section& section : sections_) {
      in = (in - section.low - section.feedback * section.band) * section.scale;
      section.low += 2 * pitch_ * (section.band + pitch_ * in);
      section.band += 2 * pitch_ * in;
    }
    return in;
  }

 private:
  struct Section {
    Section(double pitch, double q) : feedback(pitch + 1 / q), scale(1 / (1 + pitch * feedback)) {}

    double feedback, scale, band = 0, low = 0;
  };

  double pitch_;
  std::array<Section, 2> sections_;
};

}  // namespace syrinx
