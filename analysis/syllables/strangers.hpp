// Made-up voices, for a detector to learn what is not its bird.
#pragma once

#include <vector>

#include "analysis/syllables/draws.hpp"

namespace syrinx {

/// Whistles, sweeps, stacks, rasps and vowels, in phrases. Each has a mean square near `power`.
std::vector<float> strangers_sound(double seconds, double rate, double power, Draws& draws);

}  // namespace syrinx
