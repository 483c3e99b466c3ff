// Gives the model's sound a TractShape, and leaves it as loud as it was. Real-time safe.
#pragma once

#include <span>

#include "server/dsp/gesture.hpp"
#include "server/dsp/tract_shape.hpp"

namespace syrinx {

/// Breath is noise that swells with each pulse of the labia. It and their sound then pass through a
/// row of bell filters (Simper 2013).
class MovingTract {
 public:
  /// It starts flat. White breath would hiss, since no band can turn down what lies over 11 kHz.
  MovingTract(double rate, bool limits_breath);

  /// It moves there in a straight line, in so many frames.
  void aim(const TractShape& shape, Frame frames);
  void process(std::span<float> sound, Frame first);

 private:
  using Bands = std::array<float, tract_band_count>;
  struct Tuning {
    Bands scale{}, boost{};
    float breath = 0;
  };

  [[nodiscard]] Tuning tuning_for(const TractShape& shape) const;
  float resonate(float sample);
  float below_the_top(float noise);

  Bands pitch_{}, damping_{};
  float pulse_step_, level_step_;
  Tuning tuning_, slope_;
  Frame frames_left_ = 0;

  Bands band_{}, low_{};
  float pulse_ = 0;
  /// Of a Butterworth lowpass of the eighth order.
  struct Section {
    float scale = 0, band = 0, low = 0;
  };
  std::array<Section, 4> lowpass_{};
  float lowpass_pitch_ = 0;  ///< 0 if the breath is white.
  std::array<float, 2> power_in_{}, power_out_{};
};

}  // namespace syrinx
