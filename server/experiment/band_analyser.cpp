#include "server/experiment/band_analyser.hpp"

#include <kiss_fftr.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <numbers>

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
      plan_(kiss_fftr_alloc(static_cast<int>(padded_.size()), 0, nullptr, nullptr), std::free),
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
  }
}

SongBands BandAnalyser::operator()(std::span<const float> samples) {
  std::ranges::transform(samples, window_, padded_.begin(), std::multiplies{});
  kiss_fftr(plan_.get(), padded_.data(), reinterpret_cast<kiss_fft_cpx*>(bins_.data()));
  SongBands powers{};
  for (std::size_t number = 0; number < bands_.size(); ++number) {
    const std::complex<float>* bin = &bins_[bands_[number].first_bin];
    for (const float weight : bands_[number].weights) {
      powers[number] += weight * (bin->real() * bin->real() + bin->imag() * bin->imag());
      ++bin;
    }
  }
  return powers;
}

}  // namespace syrinx
