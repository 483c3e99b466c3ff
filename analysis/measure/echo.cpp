#include "analysis/measure/echo.hpp"

#include <kiss_fftr.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <memory>
#include <vector>

namespace syrinx {
namespace {

/// In deviations of the correlation. Among 100000 lags, chance reaches 5.
constexpr double stands_out = 8;

using Spectrum = std::vector<std::complex<float>>;
using Plan = std::unique_ptr<kiss_fftr_state, void (*)(void*)>;

Plan plan_for(std::size_t size, bool backward) {
  return {kiss_fftr_alloc(static_cast<int>(size), backward ? 1 : 0, nullptr, nullptr),
          kiss_fftr_free};
}

Spectrum spectrum_of(std::span<const float> sound, std::size_t size) {
  std::vector<float> padded(size);
  std::ranges::transform(sound, padded.begin(),
                         [](float sample) { return std::isfinite(sample) ? sample : 0; });
  Spectrum bins(size / 2 + 1);
  kiss_fftr(plan_for(size, false).get(), padded.data(),
            reinterpret_cast<kiss_fft_cpx*>(bins.data()));
  return bins;
}

}  // namespace

/// What was heard is whitened first, so that neither a loudspeaker's
/// resonance nor a room's hum moves or hides the peak.
std::optional<Echo> find_echo(std::span<const float> played, std::span<const float> heard) {
  const std::size_t size = std::bit_ceil(heard.size());
  const Spectrum of_played = spectrum_of(played, size);
  Spectrum cross = spectrum_of(heard, size);
  for (std::size_t i = 0; i < cross.size(); ++i)
    cross[i] *= std::conj(of_played[i]) / (std::abs(cross[i]) + 1e-20F);
  std::vector<float> correlation(size);
  kiss_fftri(plan_for(size, true).get(), reinterpret_cast<kiss_fft_cpx*>(cross.data()),
             correlation.data());
  correlation.resize(heard.size() - played.size() + 1);

  double power = 0;
  for (const double value : correlation)
    power += value * value / static_cast<double>(correlation.size());
  const auto peak =
      std::ranges::max_element(correlation, {}, [](float value) { return std::abs(value); });
  if (std::abs(*peak) <= stands_out * std::sqrt(power)) return std::nullopt;
  return Echo{static_cast<std::size_t>(peak - correlation.begin()), *peak < 0};
}

}  // namespace syrinx
