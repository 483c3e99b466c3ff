// Where each kind of syllable has its pitch measured.
#pragma once

#include "analysis/syllables/steady_pitch.hpp"
#include "server/disk/disk.hpp"

namespace syrinx {

/// Throws BadInput.
void write_steady_pitch_figure(const Path& png, std::span<const PitchSurvey> kinds);

}  // namespace syrinx
