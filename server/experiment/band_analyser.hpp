// The power of a sound's last 8 ms in 40 bands, which is the same at any sample rate.
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "server/dsp/fourier.hpp"

namespace syrinx {

inline constexpr std::size_t song_band_count = 40;
using SongBands = std::array<float, song_band_count>;

/// All but the constructor is real-time safe.
class BandAnalyser {
 public:
  static constexpr double lowest_hz = 400, highest_hz = 10000;
  static constexpr double window_s = 0.008;

  /// With a `pitch_ratio`, it hears every frequency as so many times higher.
  explicit BandAnalyser(double rate, double pitch_ratio = 1);

  static double centre_hz(std::size_t band);
  /// The inverse, with fractions.
  static double band_at(double hz);

  [[nodiscard]] std::size_t window() const { return window_.size(); }
  /// Of `window()` samples. White noise from `lowest_hz` to `highest_hz` has its power in each.
  SongBands operator()(std::span<const float> samples);

 private:
  struct Band {
    std::size_t first_bin;
    std::vector<float> weights;  ///< In whole quads.
  };

  std::vector<float> window_, padded_;
  std::vector<std::complex<float>> bins_;
  Fourier fourier_;
  std::vector<Band> bands_;
};

}  // namespace syrinx
