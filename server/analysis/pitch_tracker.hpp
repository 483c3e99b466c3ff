// Pitch by autocorrelation, with the best path through each frame's candidates (Boersma 1993). It
// finds the period, so it needs no energy at the fundamental.
#pragma once

#include <vector>

#include "server/analysis/spectrum.hpp"

namespace syrinx {

inline constexpr double lowest_pitch_hz = 350;
inline constexpr double highest_pitch_hz = 10000;
inline constexpr std::int64_t pitch_hop_ms = 2;

struct Pitch {
  float hz = 0;           ///< Where the sound is not voiced, the likeliest.
  float periodicity = 0;  ///< The correlation of one period with the next.
  bool voiced = false;
};

class PitchTracker {
 public:
  struct Candidate {
    Pitch pitch;
    float octaves_down = 0;  ///< From the highest pitch.
    float score = 0;
  };

  /// The background's spectrum is taken out of every frame.
  explicit PitchTracker(const Bins& background);

  /// Adds the frame around this millisecond, one hop after the last.
  void listen(Playhead& playhead, std::int64_t ms);
  /// The pitch of each frame since the last call.
  std::vector<Pitch> decide();

 private:
  Spectrometer spectrometer_;
  std::vector<float> background_;
  std::vector<float> window_correlation_;
  std::vector<std::vector<Candidate>> candidates_;
};

}  // namespace syrinx
