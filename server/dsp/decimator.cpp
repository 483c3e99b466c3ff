#include "server/dsp/decimator.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace syrinx {
namespace {

/// With fewer steps a second than this, an 8 kHz note is more than a cent flat.
constexpr double slowest_step_rate = 2 * 44100.0;

// At 48 kHz this window is flat to 10 kHz and 0.4 dB down at 12, at a delay of 0.08 ms. The
// sources are weak above 24 kHz, so the 54 dB of rejection from 26 kHz up is ample.
constexpr double kaiser_beta = 3.5;
constexpr double cutoff_over_rate = 0.375;

}  // namespace

Decimator::Decimator(double rate)
    : factor(static_cast<std::size_t>(std::ceil(slowest_step_rate / rate))),
      taps(taps_per_step * factor) {
  const double centre = static_cast<double>(taps.size() - 1) / 2;
  const double cutoff = 2 * std::numbers::pi * cutoff_over_rate / static_cast<double>(factor);
  for (std::size_t i = 0; i < taps.size(); ++i) {
    const double t = static_cast<double>(i) - centre;
    const double window =
        std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - std::pow(t / centre, 2)));
    taps[i] = static_cast<float>(window * std::sin(cutoff * t) / t);
  }
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (float& tap : taps) tap = static_cast<float>(tap / sum);
}

}  // namespace syrinx
