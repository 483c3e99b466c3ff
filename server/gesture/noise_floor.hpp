// The level of a microphone's background: the least that its envelope's peaks have been of late.
// A bird must breathe, and a fan need not. Real-time safe.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "server/gesture/pitch_follower.hpp"

namespace syrinx {

/// At first, the quietest sound so far may be song: a clip can begin within a syllable, or just
/// before one. So until a pause has been heard, sound that has a pitch, or that rises far over the
/// very first moment, is judged against a low floor.
class NoiseFloor {
 public:
  NoiseFloor(double rate, double hop_s);

  /// Once it does not, it need hear nothing more.
  [[nodiscard]] bool listens() const { return is_doubted_; }
  void hear(double sound) {
    if (is_doubted_) follower_.hear(sound);
  }
  /// To be called at each hop.
  double update(double envelope, double memory_s);

 private:
  void listen_for_pitch();
  void follow_first_bound(double envelope);
  void end_step(double memory_s);

  double hop_s_;
  double silent_s_ = 0, heard_s_ = 0;  ///< Before the first sound of any kind, and since.

  /// The envelope's peak in each step of a sliding window, the present step first.
  std::array<double, 8> peaks_{};
  double step_s_ = 0;
  std::size_t steps_ = 0;
  /// The least of the windows in each part of the memory, the present part first.
  std::array<double, 8> minima_{};
  double part_s_ = 0;

  PitchFollower follower_;
  bool is_doubted_ = true;
  /// The most that the floor can be, by the very first moment; while that is still believed.
  double first_bound_ = 0;
  bool has_passed_bound_ = false;
  double clear_s_ = 0, since_pitch_s_ = INFINITY;
  bool has_risen_ = false;  ///< Far over the quietest window, since that was heard.
};

}  // namespace syrinx
