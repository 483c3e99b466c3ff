#include "analysis/measure/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace syrinx {

Spectrometer::Spectrometer(std::size_t window, std::size_t size)
    : fourier_(size), window_(window), samples_(size), bins_(size / 2 + 1), power_(bins_.size()) {
  const auto length = static_cast<double>(window);
  const double scale = std::sqrt(2 / (3.0 / 8 * length * static_cast<double>(size)));
  for (std::size_t i = 0; i < window; ++i) {
    const double sine = std::sin(std::numbers::pi * (static_cast<double>(i) + 0.5) / length);
    window_[i] = static_cast<float>(scale * sine * sine);
  }
}

std::span<float> Spectrometer::operator()(SoundCursor& cursor, std::int64_t ms) {
  return (*this)(cursor.at(ms * samples_per_ms - std::ssize(window_) / 2, window_.size()));
}

std::span<float> Spectrometer::operator()(std::span<const float> window) {
  const auto padding =
      std::ranges::transform(window, window_, samples_.begin(), std::multiplies{}).out;
  std::fill(padding, samples_.end(), 0);
  fourier_.forward(samples_, bins_);
  for (std::size_t i = 0; i < bins_.size(); ++i) power_[i] = power_of(bins_[i]);
  return power_;
}

void Spectrometer::add_filtered(std::span<const float> window, std::span<const float> gains,
                                std::span<float> sum) {
  (*this)(window);
  std::ranges::transform(bins_, gains, bins_.begin(), std::multiplies{});
  fourier_.backward(bins_, samples_);
  const float scale = static_cast<float>(samples_.size()) / 8;
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += scale * window_[i] * samples_[i];
}

std::span<const float> Spectrometer::correlate(std::span<const float> power) {
  std::ranges::copy(power, bins_.begin());
  fourier_.backward(bins_, samples_);
  return samples_;
}

Bins song_band(std::span<const float> power) {
  Bins band{};
  std::copy(&power[first_song_bin], &power[bin_count], &band[first_song_bin]);
  return band;
}

Bins without(const Bins& background, Bins power) {
  constexpr float scatter = 2;
  for (std::size_t i = 0; i < bin_count; ++i)
    power[i] = std::max(power[i] - scatter * background[i], 0.0F);
  return power;
}

double centroid_hz(const Bins& power) {
  double moment = 0;
  double total = 0;
  for (std::size_t i = 0; i < bin_count; ++i) {
    const double magnitude = std::sqrt(power[i]);
    moment += static_cast<double>(i) * magnitude;
    total += magnitude;
  }
  return total > 0 ? bin_hz * moment / total : 0;
}

}  // namespace syrinx
