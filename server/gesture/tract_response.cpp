#include "server/gesture/tract_response.hpp"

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
    for (std::size_t bin = 0; bin < bin_count; ++bin) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(bin) / spectrum_window;
      delays[bin] = std::polar(1.0, -angle);
      Complex sum;
      for (std::size_t i = 0; i < decimator.taps.size(); ++i)
        sum +=
            double{decimator.taps[i]} *
            std::polar(1.0, angle * static_cast<double>(i) / static_cast<double>(decimator.factor));
      decimation[bin] = std::norm(sum);
    }
  }

  std::array<Complex, bin_count> delays;
  std::array<double, bin_count> decimation{};
};

}  // namespace

Bins tract_response(const Voicing& voicing) {
  static const Grid grid;
  const Tract tract(voicing, analysis_rate);
  Bins response{};
  for (std::size_t bin = 1; bin < bin_count; ++bin)
    response[bin] = static_cast<float>(grid.decimation[bin] * tract.power_gain(grid.delays[bin]));
  return response;
}

float response_at(const Bins& response, double hz) {
  const auto below = static_cast<std::size_t>(hz / bin_hz);
  if (below + 1 >= bin_count) return 0;
  return response[below] + static_cast<float>(hz / bin_hz - static_cast<double>(below)) *
                               (response[below + 1] - response[below]);
}

double sci_of(const Harmonics& levels_db, double hz, const Bins& response, Source source) {
  double moment = 0;
  double total = 0;
  for (int k = 1; k <= int{harmonic_count} && k * hz < bin_count * bin_hz; ++k) {
    const double heard = source == Source::displacement ? 1.0 / k : 1;
    const double magnitude =
        heard * std::pow(10.0F, levels_db[k - 1] / 20) * std::sqrt(response_at(response, k * hz));
    moment += k * magnitude;
    total += magnitude;
  }
  return moment / total;
}

}  // namespace syrinx
