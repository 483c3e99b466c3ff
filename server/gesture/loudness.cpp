#include "server/gesture/loudness.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/dsp/decibels.hpp"
#include "server/gesture/cycle_atlas.hpp"

namespace syrinx {

Loudness::Loudness(const Voicing& voicing, double rate)
    : tract_(voicing, rate),
      rate_(rate),
      gamma_(voicing.gamma),
      of_displacement_(voicing.source == Source::displacement) {}

double Loudness::rms(double hz, double shift) const {
  constexpr double top_hz = 14000;
  const double frequency = scaled_frequency(hz, gamma_);
  const Harmonics levels = CycleAtlas::instance().harmonics_db(usual_alpha_row, frequency);
  const auto heard =
      static_cast<std::size_t>(std::min(top_hz, highest_tuning * rate_) / (hz * shift));
  const std::complex<double> turn = std::polar(1.0, -2 * std::numbers::pi * hz * shift / rate_);
  std::complex<double> delay = 1;
  double power = 0;
  for (std::size_t k = 1; k <= std::clamp<std::size_t>(heard, 1, harmonic_count); ++k) {
    delay *= turn;
    const double per_velocity = of_displacement_ ? 1 / (static_cast<double>(k) * frequency) : 1;
    power += from_power_db(levels[k - 1]) * per_velocity * per_velocity * tract_.power_gain(delay);
  }
  return std::sqrt(power);
}

}  // namespace syrinx
