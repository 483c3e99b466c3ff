// Covers missing samples, so that neither their start nor their end clicks.
#pragma once

#include "server/dsp/sample_history.hpp"

namespace syrinx {

/// It repeats the last period that it heard, fading over 10 ms, and crossfades back when the sound
/// returns. Otherwise it changes no bit. All but the constructor is real-time safe.
class LossConcealer {
 public:
  explicit LossConcealer(double highest_rate);

  void set_rate(double rate) { frames_per_ms_ = rate / 1000; }

  float pass(float sample);
  /// In the place of a sample.
  float conceal();
  /// The next sample does not follow from the last.
  void expect_jump();

 private:
  void begin_repeating();
  float repeat();

  double frames_per_ms_;
  SampleHistory heard_, repeated_;
  bool is_repeating_ = false;
  std::size_t period_ = 1;
  float level_ = 0;  ///< Of the repeat.
  float step_ = 0;   ///< Between the last sample and the repeat, which is let die away.
  float share_ = 1;  ///< Of the real sound.
};

}  // namespace syrinx
