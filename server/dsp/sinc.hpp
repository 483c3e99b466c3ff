// Reads a signal between its samples, through a Kaiser-windowed sinc.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>

#include "server/dsp/sample_history.hpp"

namespace syrinx {

/// It looks `Reach` samples to each side. On a sample it gives that sample, to the bit.
template <std::size_t Reach>
class Sinc {
 public:
  static constexpr std::size_t reach = Reach, taps = 2 * Reach;

  /// The first call makes the table, so it is not real-time safe. All else is.
  static const Sinc& instance() {
    static const Sinc table;
    return table;
  }

  /// At `fraction`, from 0 up to 1, past the sample before the middle of so many `taps`.
  [[nodiscard]] float at(std::span<const float> samples, double fraction) const {
    if (fraction == 0) return samples[Reach - 1];
    const auto row = static_cast<std::size_t>(fraction * phases);
    const auto share = static_cast<float>(fraction * phases - static_cast<double>(row));
    std::array<float, taps> weights;
    for (std::size_t i = 0; i < taps; ++i)
      weights[i] = rows_[row][i] + share * (rows_[row + 1][i] - rows_[row][i]);
    return dot(weights, samples);
  }

  /// Likewise, with all above 1 / `width` of the band taken out. It needs that many times the taps.
  [[nodiscard]] float at(std::span<const float> samples, double fraction, double width) const {
    const double middle = static_cast<double>(samples.size()) / 2 - 1 + fraction;
    const double step = phases / width;
    float sum = 0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const double distance = std::abs(middle - static_cast<double>(i)) * step;
      const auto whole = static_cast<std::size_t>(distance);
      if (whole >= Reach * phases) continue;
      const auto share = static_cast<float>(distance - static_cast<double>(whole));
      sum += samples[i] * (half_[whole] + share * (half_[whole + 1] - half_[whole]));
    }
    return sum / static_cast<float>(width);
  }

 private:
  static constexpr std::size_t phases = 256;
  static constexpr double kaiser_beta = 7;  // Side lobes 70 dB down.

  Sinc() {
    for (std::size_t i = 0; i < half_.size(); ++i) {
      const double x = static_cast<double>(i) / phases;
      const double window =
          std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - x * x / (Reach * Reach))) /
          std::cyl_bessel_i(0, kaiser_beta);
      half_[i] = static_cast<float>(
          i == 0 ? 1 : window * std::sin(std::numbers::pi * x) / (std::numbers::pi * x));
    }
    for (std::size_t row = 0; row <= phases; ++row) {
      for (std::size_t i = 0; i < taps; ++i)
        rows_[row][i] =
            half_[i < Reach ? (Reach - 1 - i) * phases + row : (i + 1 - Reach) * phases - row];
    }
  }

  std::array<float, Reach * phases + 1> half_{};
  std::array<std::array<float, taps>, phases + 1> rows_{};
};

}  // namespace syrinx
