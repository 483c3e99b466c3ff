// Short-time spectra, and the measures that are taken from one.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "server/analysis/tape.hpp"
#include "server/dsp/decibels.hpp"

struct kiss_fftr_state;

namespace syrinx {

/// The power spectrum under a Hann window, scaled so that its bins add up to the mean square.
class Spectrometer {
 public:
  /// `size` is even, and no less than `window`.
  Spectrometer(std::size_t window, std::size_t size);

  /// Of the window around this millisecond: size/2 + 1 bins, valid until the next call.
  std::span<float> operator()(Playhead& playhead, std::int64_t ms);
  std::span<float> operator()(std::span<const float> window);
  /// The autocorrelation of what has this power spectrum, by lag.
  std::span<const float> correlate(std::span<const float> power);

 private:
  using Plan = std::unique_ptr<kiss_fftr_state, void (*)(void*)>;

  Plan forward_;
  Plan backward_;
  std::vector<float> window_;
  std::vector<float> samples_;
  std::vector<std::complex<float>> bins_;
  std::vector<float> power_;
};

/// Song is described by spectra of 10.7 ms, up to 12 kHz.
inline constexpr std::size_t spectrum_window = 512;
inline constexpr std::size_t bin_count = 128;
inline constexpr double bin_hz = double{analysis_rate} / spectrum_window;
inline constexpr std::size_t first_song_bin = 3;
// The deviations of that window's power, in frequency and in time.
inline constexpr double window_spread_bins = 0.58;
inline constexpr double window_spread_s = 0.0015;
using Bins = std::array<float, bin_count>;

Bins song_band(std::span<const float> power);
/// What is left of a power spectrum without the background's, whose bins scatter about their mean.
Bins without(const Bins& background, Bins power);
/// The centroid of the magnitudes, or 0 if there are none.
double centroid_hz(const Bins& power);

}  // namespace syrinx
