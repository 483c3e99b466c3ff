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
      : sections_{Section(std::min(hz / rate, highest_tuning), 0.5412),
                  Section(std::min(hz / rate, highest_tuning), 1.3066)} {}

  /// As if it had always heard this value, so that an offset makes no step.
  void settle_on(double in) {
    sections_[0].later = sections_[0].gain * in;
    sections_[0].next = -sections_[0].later;
  }

  double operator()(double in) { return sections_[1](sections_[0](in)); }

 private:
  /// In the transposed direct form, where each sample waits least for the last.
  struct Section {
    Section(double turns, double q) {
      const double pitch = std::tan(std::numbers::pi * turns);
      gain = 1 / (1 + pitch * (pitch + 1 / q));
      first = 2 * (pitch * pitch - 1) * gain;
      second = (1 + pitch * (pitch - 1 / q)) * gain;
    }

    double operator()(double in) {
      in *= gain;
      const double out = in + next;
      next = (later - (2 + first) * in) - first * next;
      later = in - second * out;
      return out;
    }

    double gain, first, second, next = 0, later = 0;
  };

  std::array<Section, 2> sections_;
};

}  // namespace syrinx
