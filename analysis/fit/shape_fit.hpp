// The tract's moving shape, found by singing the copy without one and comparing it with the song.
#pragma once

#include "analysis/measure/analysis.hpp"

namespace syrinx {

/// The same gestures, which are at 1 kHz, with `band1` to `band16` and `breath` beside them.
Signal with_tract_shapes(SoundReader& song, const Analysis& analysis, const VoiceSettings& voice,
                         const Signal& gestures);

}  // namespace syrinx
