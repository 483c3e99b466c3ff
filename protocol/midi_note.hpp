#pragma once

#include <cmath>

namespace syrinx {

/// In equal temperament, with A4 at 440 Hz. The number may have a fraction.
inline double hz_of_midi_note(double number) { return 440 * std::exp2((number - 69) / 12); }

}  // namespace syrinx
