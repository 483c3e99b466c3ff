#include "server/experiment/band_analyser.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "server/dsp/quad.hpp"

namespace syrinx {
namespace {

/// Bands are evenly spaced well under this, and evenly in octaves well over it.
constexpr double knee_hz = 1500;

constexpr double lowest_over_knee = BandAnalyser::lowest_hz + knee_hz;
constexpr double range_over_knee = (BandAnalyser::highest_hz + knee_hz) / lowest_over_knee;

}  // namespace

double BandAnalyser::centre_hz(std::size_t band) {
  return lowest_over_knee *
             std::pow(range_over_knee, static_cast<double>(band + 1) / (song_band_count + 1)) -
         knee_hz;
}

double BandAnalyser::band_at(double hz) {
  return (song_band_count + 1) * std::log((hz + knee_hz) / lowest_over_knee) /
             std::log(range_over_knee) -
         1;
}

/// Each band is a triangle from the centre before it to the centre after.
BandAnalyser::BandAnalyser(double rate, double pitch_ratio)
    : window_(std::lround(window_s * rate)),
      padded_(std::bit_ceil(window_.size())),
      bins_(padded_.size() / 2 + 1),
      fourier_(padded_.size()),
      bands_(song_band_count) {
  const auto length = static_cast<double>(window_.size());
  const double scale = std::sqrt(2 * (highest_hz - lowest_hz) / (3.0 / 8 * length * rate));
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const double sine = std::sin(std::numbers::pi * (static_cast<double>(i) + 0.5) / length);
    window_[i] = static_cast<float>(scale * sine * sine);
  }
  const double hz_per_bin = pitch_ratio * rate / static_cast<double>(padded_.size());
  for (std::size_t number = 0; number < bands_.size(); ++number) {
    Band& band = bands_[number];
    float sum = 0;
    for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
      const double place = band_at(static_cast<double>(bin) * hz_per_bin);
      const double weight = 1 - std::abs(place - static_cast<double>(number));
      if (weight <= 0) continue;
      if (band.weights.empty()) band.first_bin = bin;
      sum += band.weights.emplace_back(static_cast<float>(weight));
    }
    for (float& weight : band.weights) weight /= sum;
    band.weights.resize((band.weights.size() + 3) / 4 * 4);
  }
}

SongBands BandAnalyser::operator()(std::span<const float> samples) {
  const auto padding =
      std::ranges::transform(samples, window_, padded_.begin(), std::multiplies{}).out;
  std::fill(padding, padded_.end(), 0.0F);
  fourier_.forward(padded_, bins_);
  for (std::size_t i = 0; i < bins_.size(); ++i) padded_[i] = power_of(bins_[i]);
  SongBands powers;
  for (std::size_t number = 0; number < bands_.size(); ++number) {
    const auto& [first_bin, weights] = bands_[number];
    Quad sums{};
    for (std::size_t i = 0; i < weights.size(); i += 4)
      sums += load_quad(&weights[i]) * load_quad(&padded_[first_bin + i]);
    powers[number] = (sums[0] + sums[2]) + (sums[1] + sums[3]);
  }
  return powers;
}

}  // namespace syrinx
