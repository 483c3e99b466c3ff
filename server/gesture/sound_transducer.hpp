// From a microphone to the gesture that copies what it hears (Zysman et al. 2005). Real-time safe.
#pragma once

#include <array>
#include <optional>

#include "server/dsp/gesture.hpp"
#include "server/gesture/loudness.hpp"
#include "server/gesture/pitch_follower.hpp"
#include "server/gesture/stable_range.hpp"
#include "server/gesture/timbre_follower.hpp"

namespace syrinx {

class SoundTransducer {
 public:
  SoundTransducer(const Voicing& voicing, double rate, double hop_s);

  void tune(const Voicing& voicing, bool follows_timbre);
  void hear(double sound) {
    follower_.hear(sound);
    if (timbre_) timbre_->hear(sound);
  }
  /// Null unless it follows the sound's timbre.
  [[nodiscard]] const TractShape* shape() const { return timbre_ ? &timbre_->shape() : nullptr; }
  /// To be called at each hop, with the gate's verdict and its envelope.
  Gesture update(bool open, double envelope, Clamp& clamp);

 private:
  /// Takes up the pitch, unless the old note must fade first. Returns whether it is a jump.
  bool move_to(double hz);
  [[nodiscard]] double over_a_period() const;

  double rate_, hop_s_;
  double shortest_s_;  ///< Of an average of the envelope: a few samples.
  Model model_;
  double gamma_;
  Loudness loudness_;
  PitchFollower follower_;
  std::optional<TimbreFollower> timbre_;
  float periodicity_ = 0;
  std::array<float, 32> envelopes_{};  ///< The newest first.
  double hz_ = 0;                      ///< 0 between notes.
  double ringing_ = 0;
  double faded_s_ = 0;  ///< Of the wait before a jump.
  Pose pose_{singing_alpha, resting_beta};
};

}  // namespace syrinx
