// Notices songs that were named only in part.
#pragma once

#include "analysis/syllables/training_examples.hpp"

namespace syrinx {

/// Where many sounds with no label are just like a kind, they are no examples of "none of these".
/// They get the `unknown_label`. Returns how many they are.
std::size_t mark_unnamed_syllables(std::span<LabelledSong> songs, DetectorModel model);

}  // namespace syrinx
