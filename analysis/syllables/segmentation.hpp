// Cuts all of a bird's songs into syllables, at one height over each song's background.
#pragma once

#include <span>
#include <vector>

#include "analysis/measure/envelope.hpp"

namespace syrinx {

/// In dB over the sound's own background, for each millisecond.
std::vector<float> levels_over_background(SoundReader& reader);

/// The height at which the most syllables keep their length when it is moved a little.
float steadiest_threshold_db(std::span<const std::vector<float>> songs);

/// What passes the threshold, with trills cut into their notes, and soft notes that stand alone.
std::vector<Span> syllables_in(std::span<const float> levels_db, float threshold_db);

}  // namespace syrinx
