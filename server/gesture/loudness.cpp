#include "server/gesture/loudness.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/dsp/decibels.hpp"
#include "server/dsp/limit_cycle.hpp"
#include "server/gesture/cycle_atlas.hpp"

namespace syrinx {

Loudness::Loudness(const Voicing& voicing, double rate)
    : tract_(voicing, rate),
      rate_(rate),
      gamma_(voicing.gamma),
      of_displacement_(voicing.source == Source::displacement) {}

double Loudness::hz(double alpha, double beta) const {
  return CycleAtlas::instance().frequency(alpha, beta) / scaled_frequency(1, gamma_);
}

double Loudness::rms(double hz, double alpha, double shift) const {
  constexpr double top_hz = 14000;
  const double frequency = scaled_frequency(hz, gamma_);
  const auto* row = std::ranges::min_element(atlas_alphas, {},
                                             [alpha](double own) { return std::abs(own - alpha); });
  const Harmonics levels =
      CycleAtlas::instance().harmonics_db(row - atlas_alphas.begin(), frequency);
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

Voicing with_cavity_of(const Gesture& gesture, Voicing voicing) {
  if (gesture[control::cavity_hz] > 0) voicing.cavity_hz = gesture[control::cavity_hz];
  if (gesture[control::cavity_q] > 0) voicing.cavity_q = gesture[control::cavity_q];
  return voicing;
}

Tone loudest_tone(const Gesture& gesture, const Voicing& voicing, double rate) {
  Tone loudest;
  for (std::size_t source = 0; source < source_count; ++source) {
    const double alpha = gesture[control::alpha(source)];
    const double beta = gesture[control::beta(source)];
    if (!sings(gesture, source) || beta >= saddle_node_beta(std::min(alpha, atlas_alphas.front())))
      continue;
    const Loudness loudness(with_cavity_of(gesture, voicing), rate);
    const double hz = loudness.hz(alpha, beta);
    const double rms = gesture[control::gain(source)] * loudness.rms(hz, alpha);
    if (rms > loudest.rms) loudest = {hz, rms};
  }
  return loudest;
}

}  // namespace syrinx
