// The top of the spectrum, which the other measures leave out, and where a copy may hiss.
#pragma once

#include "analysis/measure/sound_reader.hpp"

namespace syrinx {

inline constexpr double high_band_hz = 12500;

/// The power from there up to `top_hz`, in dB over that of the song's own band. It is no less than
/// −50, under which nothing is heard.
double high_band_db(SoundReader& sound, double top_hz);

}  // namespace syrinx
