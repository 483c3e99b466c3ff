// Sounds for a microphone to hear, and what a click is.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tests/support/measure.hpp"

namespace syrinx::test {

inline Signal whistle(double hz, double seconds, float rate = 48000, double level = 0.1) {
  return sampled("sound",
                 {[=](double t) { return level * std::sin(2 * std::numbers::pi * hz * t); }},
                 seconds, rate);
}

/// Eight harmonics of 600 Hz, in notes of 60 ms that come ten times a second.
inline Signal stacks(double seconds, float rate = 48000) {
  const auto sound = [](double t) {
    const double into = std::fmod(t, 0.1) - 0.04;
    double sum = 0;
    for (int k = 1; k <= 8; ++k) sum += std::sin(2 * std::numbers::pi * 600 * k * t + k * k);
    return 0.03 * sum * std::clamp(std::min(into, 0.06 - into) / 0.004, 0.0, 1.0);
  };
  return sampled("sound", {sound}, seconds, rate);
}

/// The largest third difference. A slow tone has next to none, and a step or a corner has much.
inline double roughness(Wave sound) {
  double most = 0;
  for (std::size_t i = 3; i < sound.size(); ++i)
    most = std::max<double>(
        most, std::abs(sound[i] - 3 * sound[i - 1] + 3 * sound[i - 2] - sound[i - 3]));
  return most;
}

}  // namespace syrinx::test
