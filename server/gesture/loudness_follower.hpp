// Makes a voice that muscles drive as loud as the bird, whatever the tract does to each pitch.
// Real-time safe.
#pragma once

#include <array>

#include "server/dsp/filters.hpp"
#include "server/gesture/loudness.hpp"

namespace syrinx {

/// The RMS of a voice at its song's full loudness: −20 dBFS.
inline constexpr double full_song_rms = 0.1;

class LoudnessFollower {
 public:
  LoudnessFollower(const Voicing& voicing, double hop_s);

  void tune(const Voicing& voicing);
  /// To be called at each hop. `share` is of the song's full amplitude.
  Gesture operator()(Gesture gesture, double share);

 private:
  Loudness loudness_;
  Smoother power_;
  double ringing_decay_;
  std::array<double, source_count> ringing_{};
};

}  // namespace syrinx
