// The one pitch of a stretch of sound. Real-time safe.
#pragma once

#include <span>

#include "server/experiment/trigger.hpp"
#include "server/gesture/correlation_peak.hpp"

namespace syrinx {

/// A syllable's pitch is taken with all under this filtered out.
inline constexpr double pitch_rumble_hz = 250;

/// In which a pitch that is expected is looked for. It has neither the octave nor the fifth.
PitchBand band_around(double hz);

/// Its likeliest period within the band, by normalised cross-correlation. Its `hz` is 0 if none
/// stands out. One that is far from `expected_hz`, if that is given, must be clearer to win.
Pitch window_pitch(std::span<const float> sound, double rate, PitchBand band = {},
                   double expected_hz = 0);

}  // namespace syrinx
