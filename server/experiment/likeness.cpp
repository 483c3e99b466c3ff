#include "server/experiment/likeness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "server/dsp/filters.hpp"
#include "server/dsp/sample_history.hpp"
#include "server/experiment/detector_input.hpp"

namespace syrinx {
namespace {

constexpr std::size_t hops_in_column = 3, hops_in_pause = 5;
/// −20 dB. What is fainter than this is the cage's more than the syllable's.
constexpr float faintest_detail = 0.01F;
/// The quietest of many stretches lies under the background's mean. A sound with no pause must not
/// pass for a background that would excuse anything.
constexpr float background_bias = 2, loudest_background = 0.3F;
/// Of each column's mean level. The rise of the whole is much the same in any syllable.
constexpr float ignored_share = 0.7F;
constexpr std::array shifts_cents{0, -75, 75, -150, 150, -225, 225, -300, 300};

using Pattern = std::array<float, sketch_columns * song_band_count>;

/// Where each band's centre lies after each shift.
auto places_after_shifts() noexcept {
  std::array<std::array<double, song_band_count>, shifts_cents.size()> places{};
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t band = 0; band < song_band_count; ++band)
      places[i][band] = BandAnalyser::band_at(BandAnalyser::centre_hz(band) *
                                              std::exp2(shifts_cents[i] / 1200.0));
  }
  return places;
}
const auto shifted_places = places_after_shifts();

float mean_of(std::span<const float> values) {
  return std::accumulate(values.begin(), values.end(), 0.0F) / static_cast<float>(values.size());
}

SongBands mean_bands(std::span<const SongBands> hops) {
  SongBands mean{};
  for (const SongBands& hop : hops) {
    for (std::size_t band = 0; band < song_band_count; ++band)
      mean[band] += hop[band] / static_cast<float>(hops.size());
  }
  return mean;
}

/// So that the dot product of two is their correlation.
void normalise(std::span<float> levels) {
  for (std::size_t first = 0; first < levels.size(); first += song_band_count) {
    const std::span column = levels.subspan(first, song_band_count);
    const float mean = mean_of(column);
    for (float& level : column) level -= ignored_share * mean;
  }
  const float mean = mean_of(levels);
  for (float& level : levels) level -= mean;
  const float length = std::sqrt(dot(levels, levels)) + 1e-9F;
  for (float& level : levels) level /= length;
}

}  // namespace

Opening::Opening(std::span<const SongBands> past, double moment_ms)
    : columns_(std::clamp<std::size_t>(std::lround(moment_ms / detector_hop_ms / hops_in_column), 2,
                                       sketch_columns)) {
  const std::span own = past.last(columns_ * hops_in_column);
  float loudest = 1e-30F;
  for (const SongBands& hop : own) loudest = std::max(loudest, mean_of(hop));
  power_ = mean_of(mean_bands(own));
  for (std::size_t column = 0; column < columns_; ++column) {
    sketch_[column] =
        mean_bands(own.subspan((columns_ - 1 - column) * hops_in_column, hops_in_column));
    for (float& power : sketch_[column]) power /= loudest;
  }
  background_.fill(loudest_background);
  for (std::size_t first = 0; first + hops_in_pause <= past.size(); first += hops_in_pause) {
    const SongBands pause = mean_bands(past.subspan(first, hops_in_pause));
    for (std::size_t band = 0; band < song_band_count; ++band)
      background_[band] = std::min(background_[band], background_bias * pause[band] / loudest);
  }
}

float Opening::unlikeness(std::span<const Sketch> examples) const {
  const std::size_t size = columns_ * song_band_count;
  std::array<Pattern, shifts_cents.size()> shifted{};
  for (std::size_t i = 0; i < shifted.size(); ++i) {
    for (std::size_t band = 0; band < song_band_count; ++band) {
      const double place = shifted_places[i][band];
      for (std::size_t column = 0; column < columns_; ++column)
        shifted[i][column * song_band_count + band] = std::log(
            static_cast<float>(value_at(sketch_[column], place) + value_at(background_, place)) +
            faintest_detail);
    }
    normalise(std::span(shifted[i]).first(size));
  }
  float best = -1;
  for (const Sketch& example : examples) {
    Pattern pattern{};
    for (std::size_t i = 0; i < size; ++i)
      pattern[i] = std::log(example[i / song_band_count][i % song_band_count] +
                            2 * background_[i % song_band_count] + faintest_detail);
    normalise(std::span(pattern).first(size));
    for (const Pattern& own : shifted) best = std::max(best, dot(own, pattern));
  }
  return 1 - best;
}

}  // namespace syrinx
