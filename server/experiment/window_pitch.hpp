// The one pitch of a stretch of sound. Real-time safe.
#pragma once

#include <span>

namespace syrinx {

/// Its likeliest period within the band, by normalised cross-correlation; or 0 if none stands out.
double window_pitch(std::span<const float> sound, double rate, double min_hz, double max_hz);

}  // namespace syrinx
