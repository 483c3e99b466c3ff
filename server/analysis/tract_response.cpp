#include "server/analysis/tract_response.hpp"

#include <cmath>
#include <complex>
#include <numbers>

#include "server/dsp/decimator.hpp"
#include "server/dsp/tract.hpp"

namespace syrinx {
namespace {

using Complex = std::complex<double>;

/// What does not depend on the voice.
struct Grid {
  Grid() {
    const Decimator decimator(analysis_rate);
    for (std::size_t i = 0; i < spectrum_window; ++i)
      delays[i] = std::polar(1.0, -2 * std::numbers::pi * static_cast<double>(i) / spectrum_window);
    for (std::size_t bin = 0; bin < bin_count; ++bin) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(bin) / spectrum_window;
      tangents[bin] = std::tan(angle / 2);
      Complex sum;
      for (std::size_t i = 0; i < decimator.taps.size(); ++i)
        sum +=
            double{decimator.taps[i]} *
            std::polar(1.0, angle * static_cast<double>(i) / static_cast<double>(decimator.factor));
      decimation[bin] = std::norm(sum);
    }
  }
  [[nodiscard]] Complex delay(std::size_t bin, std::size_t frames) const {
    return delays[bin * frames % spectrum_window];
  }

  std::array<Complex, spectrum_window> delays;
  std::array<double, bin_count> tangents{};
  std::array<double, bin_count> decimation{};
};

double power(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

/// s² + s/Q + 1, where s = i·`relative`.
Complex denominator(const Resonator<float>& section, double relative) {
  return {1 - relative * relative, relative * (section.feedback - section.pitch)};
}

}  // namespace

Bins tract_response(const Voicing& voicing) {
  static const Grid grid;
  const Tract tract(voicing, analysis_rate);
  Bins response{};
  for (std::size_t bin = 1; bin < bin_count; ++bin) {
    Complex echo;
    for (std::size_t tap = 0; tap < trachea_taps; ++tap)
      echo += double{tract.trachea.weights[tap]} * grid.delay(bin, tract.trachea.nearest_tap + tap);
    const double trachea = power(echo) / power(1.0 + double{tract.trachea.reflection} * echo);

    const double of_cavity = grid.tangents[bin] / tract.cavity.pitch;
    const Complex poles = denominator(tract.cavity, of_cavity);
    const double cavity = power(double{tract.cavity_bypass} * poles +
                                Complex(tract.cavity_low, tract.cavity_band * of_cavity)) /
                          power(poles);
    const double beak = 1 / power(1.0 - double{tract.beak_pole} * grid.delay(bin, 1));

    const double of_corner = grid.tangents[bin] / tract.highpass.pitch;
    const double squared = of_corner * of_corner;
    const double highpass = squared * squared / power(denominator(tract.highpass, of_corner));

    response[bin] = static_cast<float>(grid.decimation[bin] * trachea * cavity * beak * highpass *
                                       tract.gain * tract.gain);
  }
  return response;
}

float response_at(const Bins& response, double hz) {
  const auto below = static_cast<std::size_t>(hz / bin_hz);
  if (below + 1 >= bin_count) return 0;
  return response[below] + static_cast<float>(hz / bin_hz - static_cast<double>(below)) *
                               (response[below + 1] - response[below]);
}

}  // namespace syrinx
