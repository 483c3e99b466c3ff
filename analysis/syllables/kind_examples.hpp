// Chooses the examples that a detector holds each detection against, and how far it may be from
// them.
#pragma once

#include "analysis/syllables/training_examples.hpp"

namespace syrinx {

/// Of each kind in the model. A kind that these songs lack gets none.
void choose_examples(std::span<const LabelledSong> songs, DetectorModel& model, Draws& draws);

struct Sung {
  const LabelledSong* song;
  const Label* label;
};

/// At most so many, spread evenly over the songs.
std::vector<Sung> renditions_of(std::string_view label, std::span<const LabelledSong> songs,
                                std::size_t most);

/// As a detector hears it that is so late, and for which it is so much higher.
Opening opening_of(const Sung& sung, double moment_ms, double late_ms, double cents);
/// From that time after its onset. Zeros lie outside the song.
std::vector<float> sound_of(const Sung& sung, double from_s, double seconds);

}  // namespace syrinx
