// Finds the TractShape that turns one spectrum into another. Real-time safe, once `prepare` has
// been called.
#pragma once

#include "server/dsp/spectrum_bins.hpp"
#include "server/dsp/tract_shape.hpp"

namespace syrinx {

class ShapeMatcher {
 public:
  struct Pace {
    int steps;
    float share;  ///< Of a band's error, for each step. Bands overlap, so over 0.6 they overshoot.
    bool boosts_slowly = false;  ///< If so, a band over 0 dB rises only a little in each step.
  };

  static void prepare();

  /// It goes on from where it stands. `source` is the labia's sound after the fixed tract, and
  /// `noise_share` is how much of `wanted` has no period. Levels do not matter, and under `floor`
  /// all is alike.
  void approach(const Bins& wanted, const Bins& source, const Bins& floor, float noise_share,
                Pace pace);
  [[nodiscard]] const TractShape& shape() const { return shape_; }
  /// The gain in power of its bands.
  [[nodiscard]] Bins response() const;

 private:
  TractShape shape_{};
};

}  // namespace syrinx
