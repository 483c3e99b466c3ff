// Measurements of sound, and steady signals to make it from. None uses the product's analysis.
#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "protocol/channels.hpp"

namespace syrinx::test {

using Wave = std::span<const float>;

/// The same frame over and over.
Signal steady(std::string_view layout, const std::vector<float>& frame, double seconds,
              float rate = 1000);
/// Each channel as a function of the time.
Signal sampled(std::string_view layout, const std::vector<std::function<double(double)>>& channels,
               double seconds, float rate);
/// The first, and then the second.
Signal operator+(Signal first, const Signal& second);

/// From one time to another; the second may lie past the end.
Wave between(Wave sound, double from_s, double to_s, int rate = 48000);

double peak(Wave sound);
double rms(Wave sound);
/// Pearson's, of two that are equally long.
double correlation(Wave one, Wave other);
double decibels(double ratio);
double cents(double hz, double reference_hz);
/// The first sample over −60 dBFS, or the size if there is none.
std::size_t onset(Wave sound);
/// One past the last such sample, or 0.
std::size_t offset(Wave sound);

/// The amplitudes of a steady sound, under a window whose side lobes are 92 dB down.
class Spectrum {
 public:
  explicit Spectrum(Wave sound, int rate = 48000);

  /// The lowest peak within 40 dB of the highest.
  [[nodiscard]] double pitch_hz() const;
  [[nodiscard]] double highest_between(double low_hz, double high_hz) const;
  [[nodiscard]] double near(double hz) const;
  /// The highest amplitude that is no harmonic of this pitch.
  [[nodiscard]] double highest_stray(double pitch_hz) const;

 private:
  double bin_hz_;
  double lobe_hz_;
  std::vector<double> amplitudes_;
};

inline double pitch_hz(Wave sound, int rate = 48000) { return Spectrum(sound, rate).pitch_hz(); }

}  // namespace syrinx::test
