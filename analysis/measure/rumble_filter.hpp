// Takes hum and rumble out of a sound at the analysis rate.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "server/dsp/spectrum_bins.hpp"

namespace syrinx {

/// A Butterworth high-pass of the fourth order. A fit passes each song through it a dozen times, so
/// it is in direct form: a sample waits for one product, where Highpass's waits for four.
class RumbleFilter {
 public:
  void operator()(std::span<float> sound) {
    auto [first, second] = sections_;  // So that they stay in registers.
    for (float& sample : sound) sample = static_cast<float>(second(first(sample)));
    sections_ = {first, second};
  }

 private:
  static constexpr double corner_hz = 250;

  struct Section {
    explicit Section(double q) {
      const double pitch = std::tan(std::numbers::pi * corner_hz / analysis_rate);
      gain = 1 / (1 + pitch * (pitch + 1 / q));
      feedback = {2 * gain * (1 - pitch * pitch), gain * (pitch / q - pitch * pitch - 1)};
    }

    double operator()(double in) {
      const double out =
          gain * (in - 2 * ins[0] + ins[1]) + feedback[1] * outs[1] + feedback[0] * outs[0];
      ins = {in, ins[0]};
      outs = {out, outs[0]};
      return out;
    }

    double gain;
    std::array<double, 2> feedback{}, ins{}, outs{};
  };

  std::array<Section, 2> sections_{Section(0.5412), Section(1.3066)};
};

}  // namespace syrinx
