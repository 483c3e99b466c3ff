// Moves a copy's tract after the spectrum of the sound that it copies, from nothing but its past.
// Real-time safe, once `prepare` has been called.
#pragma once

#include "server/gesture/correlation_peak.hpp"
#include "server/gesture/loudness.hpp"
#include "server/gesture/shape_matcher.hpp"

namespace syrinx {

class TimbreFollower {
 public:
  static void prepare();

  TimbreFollower(double rate, double hop_s);

  void hear(double sample);
  /// To be called at each hop of a note, with the pitch that the copy sings.
  void update(Pitch pitch, const Loudness& copy);
  /// To be called at each hop between notes.
  void rest() { age_s_ = due_s_ = 0; }
  [[nodiscard]] const TractShape& shape() const { return matcher_.shape(); }

 private:
  static constexpr std::size_t transform_size = 256;

  [[nodiscard]] Bins spectrum() const;

  std::size_t thinning_;
  double rate_, hop_s_;
  double pending_ = 0;
  std::size_t pending_count_ = 0, heard_ = 0;
  std::array<float, transform_size> past_{}, window_{};
  double age_s_ = 0, due_s_ = 0;
  float steady_hz_ = 0, share_ = 0;
  ShapeMatcher matcher_;
};

}  // namespace syrinx
