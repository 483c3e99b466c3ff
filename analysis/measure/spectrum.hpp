// Short-time spectra, and the measures that are taken from one.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "analysis/measure/sound_reader.hpp"
#include "server/dsp/decibels.hpp"
#include "server/dsp/fourier.hpp"

namespace syrinx {

/// The power spectrum under a Hann window, scaled so that its bins add up to the mean square.
class Spectrometer {
 public:
  /// `size` suits a Fourier, and is no less than `window`.
  Spectrometer(std::size_t window, std::size_t size);

  /// Of the window around this millisecond: size/2 + 1 bins, valid until the next call.
  std::span<float> operator()(SoundCursor& cursor, std::int64_t ms);
  std::span<float> operator()(std::span<const float> window);
  /// Adds a window, with each bin scaled, to `sum`. Windows that overlap by three quarters add up
  /// to the sound. The window must be of the full size.
  void add_filtered(std::span<const float> window, std::span<const float> gains,
                    std::span<float> sum);
  /// The autocorrelation of what has this power spectrum, by lag.
  std::span<const float> correlate(std::span<const float> power);

 private:
  Fourier fourier_;
  std::vector<float> window_;
  std::vector<float> samples_;
  std::vector<std::complex<float>> bins_;
  std::vector<float> power_;
};

Bins song_band(std::span<const float> power);
/// What is left of a power spectrum without the background's, whose bins scatter about their mean.
Bins without(const Bins& background, Bins power);
/// The centroid of the magnitudes, or 0 if there are none.
double centroid_hz(const Bins& power);

}  // namespace syrinx
