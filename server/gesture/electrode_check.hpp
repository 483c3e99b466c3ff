// Whether an electrode's raw signal can be a muscle's at all. Real-time safe.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "server/dsp/filters.hpp"

namespace syrinx {

class ElectrodeCheck {
 public:
  explicit ElectrodeCheck(double rate);

  void hear(double sample);

  /// It stays at one value, or keeps meeting the same limits.
  [[nodiscard]] bool is_stuck() const { return stuck_.value > 0.4; }
  /// The mean size of a signal that repeats with the mains, at 50 or 60 Hz, and holds next to
  /// nothing else; or 0. A resting muscle under a strong hum looks the same.
  [[nodiscard]] double lone_hum() const { return lone_hum_; }

 private:
  /// A cycle of the mains is 12 bins at 50 Hz, and 10 at 60 Hz.
  static constexpr double bin_rate = 600;
  static constexpr std::size_t cycle_bins = 12;

  void end_bin();

  double rate_;
  double last_ = 0, least_ = INFINITY, most_ = -INFINITY;
  double unchanged_s_ = 0;
  Smoother stuck_;

  double filled_ = 0, sum_ = 0, size_ = 0;      ///< Of the present bin.
  std::array<double, 2 * cycle_bins> means_{};  ///< Of the last bins, the newest first.
  std::array<double, cycle_bins> sizes_{};
  double lone_hum_ = 0;
};

}  // namespace syrinx
