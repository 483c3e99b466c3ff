#include "server/experiment/echo.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <map>
#include <utility>
#include <vector>

#include "server/dsp/fourier.hpp"
#include "server/dsp/sample_history.hpp"

namespace syrinx {
namespace {

using Spectrum = std::vector<std::complex<float>>;

const Fourier& fourier_of(std::size_t size) {
  thread_local std::map<std::size_t, Fourier> all;
  return all.try_emplace(size, size).first->second;
}

std::size_t size_for(std::span<const float> sound) {
  return std::bit_ceil(std::max(sound.size(), Fourier::least_size));
}

/// Its ends are faded, since a cut is a click, and two clicks pass for an echo.
Spectrum spectrum_of(std::span<const float> sound, std::size_t size) {
  constexpr float fade_samples = 32;
  std::vector<float> padded(size);
  for (std::size_t i = 0; i < sound.size(); ++i) {
    const auto inside = static_cast<float>(std::min(i + 1, sound.size() - i));
    padded[i] = std::isfinite(sound[i]) ? sound[i] * std::min(inside / fade_samples, 1.0F) : 0;
  }
  Spectrum bins(size / 2 + 1);
  fourier_of(size).forward(padded, bins);
  return bins;
}

/// The sizes of the correlation at so many lags, with their signs.
std::vector<float> correlation_of(Spectrum cross, std::size_t lags) {
  const std::size_t size = 2 * (cross.size() - 1);
  std::vector<float> correlation(size);
  fourier_of(size).backward(cross, correlation);
  correlation.resize(lags);
  return correlation;
}

template <class Number>
Number nth_of(std::vector<Number> values, double share) {
  const auto nth = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, nth);
  return *nth;
}

}  // namespace

/// Both are whitened first, so that neither a loudspeaker's resonance, nor a room's hum, nor the
/// bird's own notes move or hide the peak.
std::optional<Echo> find_echo(std::span<const float> played, std::span<const float> heard) {
  constexpr float stands_out = 8;  // In deviations. Among 100000 lags, chance reaches 5.
  constexpr std::size_t neighbourhood = 512;
  constexpr std::size_t peak_width = 4;
  constexpr float rival_share = 0.9F;
  constexpr float faintest_played = 0.01F;

  const std::size_t size = size_for(heard);
  const Spectrum of_played = spectrum_of(played, size);
  Spectrum cross = spectrum_of(heard, size);
  const float least =
      faintest_played * std::sqrt(power_of(std::ranges::max(of_played, {}, power_of)));
  for (std::size_t i = 0; i < cross.size(); ++i)
    cross[i] *=
        std::conj(of_played[i]) /
        (std::sqrt(power_of(cross[i])) * (std::sqrt(power_of(of_played[i])) + least) + 1e-20F);
  const std::vector<float> correlation =
      correlation_of(std::move(cross), heard.size() - played.size() + 1);

  std::vector<float> sizes(correlation.size());
  std::ranges::transform(correlation, sizes.begin(), [](float value) { return std::abs(value); });
  const auto lag = static_cast<std::size_t>(std::ranges::max_element(sizes) - sizes.begin());
  const auto around = [&](std::size_t reach) {
    return std::span(sizes)
        .first(std::min(lag + reach + 1, sizes.size()))
        .subspan(lag - std::min(lag, reach));
  };
  const float peak = sizes[lag];
  // A click in the microphone makes a burst as long as what was played, which fills at least half
  // of this neighbourhood. Neither a peak nor its reflections move such quantiles much.
  const std::span near = around(std::min(neighbourhood, played.size() / 2));
  const float deviation = std::max(nth_of(sizes, 0.5) / 0.67F,
                                   nth_of(std::vector(near.begin(), near.end()), 0.75) / 1.15F);
  if (peak <= stands_out * deviation) return std::nullopt;
  std::ranges::fill(around(peak_width), 0.0F);
  return Echo{lag, correlation[lag] < 0, std::ranges::max(sizes) < rival_share * peak};
}

Resemblance closest_resemblance(std::span<const float> played, std::span<const float> heard) {
  const std::size_t size = size_for(heard);
  const Spectrum of_played = spectrum_of(played, size);
  Spectrum cross = spectrum_of(heard, size);
  for (std::size_t i = 0; i < cross.size(); ++i) cross[i] *= std::conj(of_played[i]);
  const std::vector<float> correlation =
      correlation_of(std::move(cross), heard.size() - played.size() + 1);

  const double played_energy = dot(played, played);
  const double rounding = 1e-6 * dot(heard, heard) + 1e-30;
  double energy = dot(heard.first(played.size() - 1), heard.first(played.size() - 1));
  std::vector<double> likenesses(correlation.size());
  std::vector<double> energies(correlation.size());
  for (std::size_t lag = 0; lag < correlation.size(); ++lag) {
    energies[lag] = energy += std::pow(heard[lag + played.size() - 1], 2);
    likenesses[lag] = std::abs(correlation[lag]) / static_cast<double>(size) /
                      std::sqrt(played_energy * (std::abs(energy) + rounding));
    energy -= std::pow(heard[lag], 2);
  }
  constexpr double nearly = 0.9;
  Resemblance best{likenesses.size(), 0, std::ranges::max(likenesses)};
  for (std::size_t lag = 0; lag < likenesses.size(); ++lag) {
    if (likenesses[lag] < nearly * best.correlation) continue;
    best = {std::min(best.first_lag, lag), lag, best.correlation,
            std::max(best.power_gain, energies[lag] / played_energy)};
  }
  return best;
}

/// In each band, the direct sound is the part that follows what was played. The cleanest bands tell
/// how much the reflections add to that, and a band that the bird fills takes the others' gain.
std::optional<double> echo_power(std::span<const float> played, std::span<const float> heard) {
  constexpr std::size_t band_count = 16;
  constexpr double faintest_band = 1e-3;
  constexpr double least_direct_share = 0.15;
  struct Band {
    double played = 0, heard = 0;
    std::complex<double> cross{};
    [[nodiscard]] double direct() const { return std::norm(cross) / (played + 1e-30); }
  };

  const std::size_t size = size_for(played);
  const Spectrum of_played = spectrum_of(played, size);
  const Spectrum of_heard = spectrum_of(heard, size);
  std::vector<Band> bands(band_count);
  for (std::size_t i = 0; i < size / 2; ++i) {
    Band& band = bands[2 * i * band_count / size];
    band.played += power_of(of_played[i]);
    band.heard += power_of(of_heard[i]);
    band.cross += of_heard[i] * std::conj(of_played[i]);
  }
  const double least = faintest_band * std::ranges::max(bands, {}, &Band::played).played;
  std::erase_if(bands, [&](const Band& band) { return band.played <= least || band.heard == 0; });
  if (bands.empty()) return std::nullopt;

  std::vector<double> shares;
  shares.reserve(bands.size());
  for (const Band& band : bands) shares.push_back(band.direct() / band.heard);
  const double direct_share = nth_of(shares, 0.75);
  if (direct_share < least_direct_share) return std::nullopt;
  const auto is_clean = [&](const Band& band) {
    return 3 * band.direct() >= direct_share * band.heard;
  };
  const auto own_part = [&](const Band& band) {
    return std::min(band.heard, band.direct() / direct_share);
  };
  std::vector<double> gains;
  for (const Band& band : bands) {
    if (is_clean(band)) gains.push_back(own_part(band) / band.played);
  }
  const double gain = nth_of(gains, 0.5);
  double energy = 0;
  for (const Band& band : bands)
    energy += is_clean(band) ? own_part(band) : std::min(band.heard, gain * band.played);
  return 2 * energy / static_cast<double>(size * played.size());
}

}  // namespace syrinx
