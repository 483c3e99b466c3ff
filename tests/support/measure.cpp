#include "tests/support/measure.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <kissfft/kissfft.hh>
#include <numbers>
#include <numeric>
#include <valarray>

namespace syrinx::test {
namespace {

bool audible(float sample) { return std::abs(sample) > 0.001F; }

}  // namespace

Signal steady(std::string_view layout, const std::vector<float>& frame, double seconds,
              float rate) {
  Signal signal{Layout::parse(layout), rate, {}};
  for (auto left = std::lround(seconds * rate); left > 0; --left) {
    signal.samples.insert(signal.samples.end(), frame.begin(), frame.end());
  }
  return signal;
}

Signal sampled(std::string_view layout, const std::vector<std::function<double(double)>>& channels,
               double seconds, float rate) {
  Signal signal{Layout::parse(layout), rate, {}};
  for (long frame = 0; frame < std::lround(seconds * rate); ++frame) {
    for (const auto& channel : channels)
      signal.samples.push_back(static_cast<float>(channel(static_cast<double>(frame) / rate)));
  }
  return signal;
}

double rms(Wave sound) {
  double sum = 0;
  for (const double sample : sound) sum += sample * sample;
  return std::sqrt(sum / static_cast<double>(sound.size()));
}

double correlation(Wave one, Wave other) {
  const auto centred = [](Wave wave) {
    const double mean =
        std::reduce(wave.begin(), wave.end(), 0.0) / static_cast<double>(wave.size());
    std::valarray<double> values(wave.size());
    std::ranges::transform(wave, std::begin(values), [mean](double value) { return value - mean; });
    return values;
  };
  const std::valarray<double> a = centred(one);
  const std::valarray<double> b = centred(other);
  return (a * b).sum() / std::sqrt((a * a).sum() * (b * b).sum());
}

Signal operator+(Signal first, const Signal& second) {
  first.samples.insert(first.samples.end(), second.samples.begin(), second.samples.end());
  return first;
}

Wave between(Wave sound, double from_s, double to_s, int rate) {
  const std::size_t first = std::lround(from_s * rate);
  const std::size_t last = std::min<std::size_t>(std::lround(to_s * rate), sound.size());
  if (first >= last) throw std::out_of_range("the sound has no samples there");
  return sound.subspan(first, last - first);
}

double peak(Wave sound) {
  float highest = 0;
  for (const float sample : sound) {
    if (std::isnan(sample)) return NAN;
    highest = std::max(highest, std::abs(sample));
  }
  return highest;
}

double decibels(double ratio) { return 20 * std::log10(ratio); }

double cents(double hz, double reference_hz) { return 1200 * std::log2(hz / reference_hz); }

std::size_t onset(Wave sound) { return std::ranges::find_if(sound, audible) - sound.begin(); }

std::size_t offset(Wave sound) {
  return sound.rend() - std::ranges::find_if(sound.rbegin(), sound.rend(), audible);
}

Spectrum::Spectrum(Wave sound, int rate) {
  const std::size_t size = 4 * std::bit_ceil(sound.size());
  const auto length = static_cast<double>(sound.size());
  bin_hz_ = rate / static_cast<double>(size);
  lobe_hz_ = 4 * rate / length;
  std::vector<std::complex<double>> windowed(size);
  for (std::size_t i = 0; i < sound.size(); ++i) {
    const double turn = 2 * std::numbers::pi * static_cast<double>(i) / length;
    const double blackman_harris = 0.35875 - 0.48829 * std::cos(turn) +
                                   0.14128 * std::cos(2 * turn) - 0.01168 * std::cos(3 * turn);
    windowed[i] = sound[i] * blackman_harris * 2 / (0.35875 * length);
  }
  std::vector<std::complex<double>> bins(size);
  kissfft<double>(size, false).transform(windowed.data(), bins.data());
  for (std::size_t i = 0; i <= size / 2; ++i) amplitudes_.push_back(std::abs(bins[i]));
}

double Spectrum::pitch_hz() const {
  const double threshold = std::ranges::max(amplitudes_) / 100;
  for (auto i = static_cast<std::size_t>(100 / bin_hz_) + 1; i + 1 < amplitudes_.size(); ++i) {
    if (amplitudes_[i] <= threshold || amplitudes_[i] < amplitudes_[i - 1] ||
        amplitudes_[i] < amplitudes_[i + 1])
      continue;
    const double below = std::log(amplitudes_[i - 1] / amplitudes_[i]);
    const double above = std::log(amplitudes_[i + 1] / amplitudes_[i]);
    return bin_hz_ * (static_cast<double>(i) + (below - above) / (2 * (below + above)));
  }
  return 0;
}

double Spectrum::highest_between(double low_hz, double high_hz) const {
  double highest = 0;
  for (std::size_t i = 0; i < amplitudes_.size(); ++i) {
    const double hz = static_cast<double>(i) * bin_hz_;
    if (hz >= low_hz && hz <= high_hz) highest = std::max(highest, amplitudes_[i]);
  }
  return highest;
}

double Spectrum::near(double hz) const { return highest_between(hz - lobe_hz_, hz + lobe_hz_); }

double Spectrum::highest_stray(double pitch_hz) const {
  double highest = 0;
  for (std::size_t i = 0; i < amplitudes_.size(); ++i) {
    const double hz = static_cast<double>(i) * bin_hz_;
    if (std::abs(hz - pitch_hz * std::max(std::round(hz / pitch_hz), 1.0)) > lobe_hz_) {
      highest = std::max(highest, amplitudes_[i]);
    }
  }
  return highest;
}

}  // namespace syrinx::test
