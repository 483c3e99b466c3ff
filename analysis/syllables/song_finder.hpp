// Tells song from a cage's other sounds, with no training.
#pragma once

#include <span>
#include <vector>

#include "analysis/syllables/segmentation.hpp"

namespace syrinx {

/// Song is a quick run of notes, several of which have a bird's pitch. Calls come one by one, pecks
/// and wings have no pitch, and speech is too low. The sound is at the analysis rate. Each song has
/// a margin, for its introductory notes.
std::vector<Span> songs_in(std::span<const float> sound);

}  // namespace syrinx
