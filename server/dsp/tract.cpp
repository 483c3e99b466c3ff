#include "server/dsp/tract.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace syrinx {
namespace {

using std::numbers::pi;

constexpr double sound_speed_cm_s = 34300;
constexpr double shortest_round_trip = 2;  // frames; the interpolator reads one frame nearer

double round_trip_frames(double length_cm, double rate) {
  return std::max(2 * length_cm / sound_speed_cm_s * rate, shortest_round_trip);
}

Trachea tube(double delay, double reflection) {
  const double nearest = std::floor(delay) - 1;
  Trachea trachea{static_cast<std::size_t>(nearest), {}, static_cast<float>(reflection)};
  for (int tap = 0; tap < 4; ++tap) {
    double weight = 1;
    for (int other = 0; other < 4; ++other) {
      if (other != tap) weight *= (delay - nearest - other) / (tap - other);
    }
    trachea.weights[tap] = static_cast<float>(weight);
  }
  return trachea;
}

double prewarped(double hz, double rate) {
  return std::tan(pi * std::min(hz / rate, highest_tuning));
}

Resonator<float> resonator(double hz, double q, double rate) {
  const double pitch = prewarped(hz, rate);
  const double feedback = pitch + 1 / q;
  return {static_cast<float>(pitch), static_cast<float>(feedback),
          static_cast<float>(1 / (1 + pitch * feedback))};
}

using Complex = std::complex<double>;

double power(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

/// s² + s/Q + 1, where s = i·`relative`.
Complex denominator(const Resonator<float>& section, double relative) {
  return {1 - relative * relative, relative * (section.feedback - section.pitch)};
}

}  // namespace

Tract::Tract(const Voicing& voicing, double rate)
    : trachea(tube(shortest_round_trip, 0)),
      cavity(resonator(voicing.cavity_hz, voicing.cavity_q, rate)),
      highpass(resonator(voicing.highpass_hz, 1 / std::numbers::sqrt2, rate)) {
  if (voicing.tract == TractKind::none) {
    gain = 0.5F;
    return;
  }
  trachea = tube(round_trip_frames(voicing.trachea_cm, rate), voicing.reflection);
  gain = static_cast<float>(1 - voicing.reflection);
  if (voicing.tract == TractKind::trachea) return;

  cavity_bypass = 0;
  cavity_low = 1;
  cavity_band = static_cast<float>(voicing.cavity_hz / cavity_zero_hz);
  beak_pole = static_cast<float>(std::exp(-2 * pi * beak_pole_hz / rate));
  // Above its pole the beak integrates. This undoes its gain, and the cavity's, at the resonance.
  gain *= static_cast<float>(2 * (2 * pi * voicing.cavity_hz / rate) / voicing.cavity_q);
}

double Tract::power_gain(Complex delay) const {
  Complex echo;
  for (std::size_t tap = trachea_taps; tap-- > 0;)
    echo = echo * delay + double{trachea.weights[tap]};
  for (std::size_t frame = 0; frame < trachea.nearest_tap; ++frame) echo *= delay;
  const double of_trachea = power(echo) / power(1.0 + double{trachea.reflection} * echo);

  const double tangent = -delay.imag() / (1 + delay.real());
  const double over_cavity = tangent / cavity.pitch;
  const Complex poles = denominator(cavity, over_cavity);
  const double of_cavity =
      power(double{cavity_bypass} * poles + Complex(cavity_low, cavity_band * over_cavity)) /
      power(poles);
  const double of_beak = 1 / power(1.0 - double{beak_pole} * delay);

  const double over_corner = tangent / highpass.pitch;
  const double squared = over_corner * over_corner;
  const double of_highpass = squared * squared / power(denominator(highpass, over_corner));
  return of_trachea * of_cavity * of_beak * of_highpass * gain * gain;
}

std::size_t Tract::reach(double rate) {
  return static_cast<std::size_t>(round_trip_frames(longest_trachea_cm, rate)) + 3;
}

}  // namespace syrinx
