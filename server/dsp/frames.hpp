// Lengths of time as whole frames.
#pragma once

#include <cmath>

#include "server/dsp/gesture.hpp"

namespace syrinx {

inline Frame frames_in(double seconds, double rate) { return std::llround(seconds * rate); }
inline Frame frames_in_ms(double ms, double rate) { return frames_in(ms / 1000, rate); }

}  // namespace syrinx
