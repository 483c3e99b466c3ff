#include "server/gesture/shape_matcher.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "server/dsp/decibels.hpp"
#include "server/dsp/wide_vectors.hpp"

namespace syrinx {
namespace {

/// A band in which neither sound has anything sinks back by this much of a step's share.
constexpr float relaxing_share = 0.04F;
constexpr float lifting_share = 0.05F;
constexpr float slow_rise_db = 0.05F;  // In a step.
/// Under the strongest bin's power. What lies deeper is not worth copying.
constexpr float deepest_bin = 1e-5F;
/// Of the breath's power in a bin, where the source's whole is 1.
constexpr float least_noise = 4e-8F, most_noise_in_bin = 0.5F / bin_count;

using BandPowers = std::array<float, tract_band_count>;

struct BandGrid {
  BandGrid() {
    const auto pitch = [](double hz) { return std::tan(std::numbers::pi * hz / analysis_rate); };
    for (std::size_t bin = 1; bin < bin_count; ++bin) {
      const double hz = static_cast<double>(bin) * bin_hz;
      for (std::size_t band = 0; band < tract_band_count; ++band) {
        const double centre = band_hz(static_cast<double>(band));
        const double ratio = pitch(hz) / pitch(centre);
        detuning[band][bin] = static_cast<float>(std::pow(band_q(band) * (ratio - 1 / ratio), 2));
        if (hz < centre || band + 1 == tract_band_count) continue;
        below[bin] = band;
        share_above[bin] = static_cast<float>(
            std::min((hz - centre) / (band_hz(static_cast<double>(band + 1)) - centre), 1.0));
      }
    }
  }

  /// Each bin is shared between the two bands that it lies between.
  [[nodiscard]] BandPowers powers_of(const Bins& bins) const {
    BandPowers powers{};
    for (std::size_t bin = first_song_bin; bin < bin_count;) {
      const std::size_t band = below[bin];
      float lower = powers[band];
      float upper = 0;
      for (; bin < bin_count && below[bin] == band; ++bin) {
        lower += (1 - share_above[bin]) * bins[bin];
        upper += share_above[bin] * bins[bin];
      }
      powers[band] = lower;
      powers[band + 1] = upper;
    }
    return powers;
  }

  std::array<Bins, tract_band_count> detuning{};
  std::array<std::size_t, bin_count> below{};
  Bins share_above{};
};

const BandGrid& band_grid() {
  static const BandGrid grid;
  return grid;
}

SYRINX_WIDE_VECTORS
void pass_bell(const Bins& detuning, float gain, Bins& gains) {
#pragma omp simd
  for (std::size_t bin = 0; bin < bin_count; ++bin)
    gains[bin] *= (detuning[bin] + gain) / (detuning[bin] + 1 / gain);
}

float total_of(const Bins& bins) {
  return std::reduce(bins.begin() + first_song_bin, bins.end()) + 1e-30F;
}

}  // namespace

void ShapeMatcher::prepare() { band_grid(); }

Bins ShapeMatcher::response() const {
  Bins gains;
  gains.fill(1);
  for (std::size_t band = 0; band < tract_band_count; ++band)
    pass_bell(band_grid().detuning[band], from_power_db(shape_[band] / 2), gains);
  gains[0] = 1;
  return gains;
}

void ShapeMatcher::approach(const Bins& wanted, const Bins& source, const Bins& floor,
                            float noise_share, Pace pace) {
  const BandGrid& grid = band_grid();
  const float wanted_total = total_of(wanted);
  const float source_scale = 1 / total_of(source);
  Bins floors;
  const float deepest = deepest_bin * std::ranges::max(wanted);
  for (std::size_t bin = 0; bin < bin_count; ++bin)
    floors[bin] = std::max(floor[bin], deepest) / wanted_total + 1e-12F;
  const BandPowers floor_powers = grid.powers_of(floors);
  const BandPowers wanted_powers = grid.powers_of(wanted);

  for (int step = 0; step < pace.steps; ++step) {
    // Breath is white, and half of it lies above these bins.
    const Bins gains = response();
    Bins sung;
    for (std::size_t bin = 0; bin < bin_count; ++bin)
      sung[bin] = source_scale * source[bin] * gains[bin];
    const float voiced = total_of(sung);
    const float noise = std::clamp(noise_share / (1 - noise_share) * voiced / total_of(gains),
                                   least_noise, most_noise_in_bin);
    shape_[breath_index] = std::sqrt(noise * 2 * bin_count);
    for (std::size_t bin = 0; bin < bin_count; ++bin) sung[bin] += noise * gains[bin];

    const BandPowers sung_powers = grid.powers_of(sung);
    const float sung_total = total_of(sung);
    // Where the top band can sink no further, the others rise. Otherwise the copy would hiss.
    float lift_db = 0;
    for (std::size_t band = tract_band_count; band-- > 0;) {
      const float error_db = power_db((wanted_powers[band] / wanted_total + floor_powers[band]) /
                                      (sung_powers[band] / sung_total + floor_powers[band]));
      const float highest_db = pace.boosts_slowly
                                   ? std::clamp(shape_[band] + slow_rise_db, 0.0F, widest_band_db)
                                   : widest_band_db;
      const float wanted_db =
          (1 - relaxing_share * pace.share) * shape_[band] + pace.share * error_db + lift_db;
      shape_[band] = std::clamp(wanted_db, -widest_band_db, highest_db);
      if (band + 1 == tract_band_count)
        lift_db = lifting_share * std::max(shape_[band] - wanted_db, 0.0F);
    }
  }
}

}  // namespace syrinx
