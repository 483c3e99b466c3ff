// Shifts the pitch of real sound, with a delay of about a millisecond.
#pragma once

#include "server/dsp/gesture.hpp"
#include "server/dsp/sinc.hpp"

namespace syrinx {

/// It reads a delay line faster or slower than that is written. When the tap has strayed from its
/// nominal delay, it is spliced back by whole periods of the sound, found where the waveform
/// repeats itself. Birds' periods are under 3 ms, which is why the delay can be so short. All but
/// the constructor is real-time safe.
class PitchShifter {
 public:
  explicit PitchShifter(double rate);

  /// With no shift this is its delay exactly, and the output is the input. With one, the delay
  /// wanders about it by up to a period of the sound.
  [[nodiscard]] Frame nominal_delay() const { return static_cast<Frame>(nominal_); }

  /// Frames must follow one another. `ratio` is that of the pitches, from 0.5 to 2.
  float operator()(float sample, double ratio, Frame frame);
  /// Whether, with no shift, `skip` would leave it just as those samples themselves would.
  [[nodiscard]] bool is_centred() const { return delay_ == nominal_ && faded_ == fade_frames_; }
  void skip(std::span<const float> samples) { line_.push(samples); }
  /// At that frame, a few milliseconds on, the tap returns to its nominal delay. What follows then
  /// depends on nothing that came before.
  void recentre_at(Frame frame) { recentres_at_ = frame; }

 private:
  using Interpolator = Sinc<4>;

  void consider_splice(double drift, Frame frame);
  void splice(double delay, double likeness, double drift);
  [[nodiscard]] Frame fade_frames(double drift) const;
  [[nodiscard]] float tap(double delay) const;

  const Interpolator& sinc_ = Interpolator::instance();
  double frames_per_ms_;
  double nominal_, longest_;
  std::size_t window_;
  Frame search_interval_;
  SampleHistory line_;

  double delay_, old_delay_ = 0;
  double likeness_ = 1;
  Frame fade_frames_ = 0, faded_ = 0;
  Frame recentres_at_ = never;
};

}  // namespace syrinx
