// Pitch by autocorrelation, with the best path through each frame's candidates (Boersma 1993). It
// finds the period, so it needs no energy at the fundamental.
#pragma once

#include <vector>

#include "analysis/measure/spectrum.hpp"
#include "server/gesture/correlation_peak.hpp"

namespace syrinx {

inline constexpr std::int64_t pitch_hop_ms = 2;

/// Which pitch a sound is given where it has none. A low one has harmonics in every band.
enum class RoughPitch : std::uint8_t { likeliest, low };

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
  void listen(SoundCursor& cursor, std::int64_t ms);
  /// The pitch of each frame since the last call.
  std::vector<Pitch> decide(RoughPitch rough = RoughPitch::likeliest);

 private:
  Spectrometer spectrometer_;
  std::vector<float> background_;
  std::vector<float> window_correlation_;
  std::vector<std::vector<Candidate>> candidates_;
};

}  // namespace syrinx
