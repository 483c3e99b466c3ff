// The tract's moving shape, found by comparing the song with a copy that has none.
#pragma once

#include "analysis/measure/analysis.hpp"

namespace syrinx {

/// The same gestures, which are at 1 kHz, with `band1` to `band16` and `breath` beside them.
Signal with_tract_shapes(SoundReader& song, const Analysis& analysis, SoundReader& copy,
                         const Signal& gestures);

}  // namespace syrinx
