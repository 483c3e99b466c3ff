// Examples of each kind of syllable, from which a person picks one.
#pragma once

#include "analysis/syllables/labelling.hpp"

namespace syrinx {

/// Throws BadInput.
void write_kinds_figure(const Path& png, std::span<const LabelledFile> songs,
                        std::optional<int> channel);

}  // namespace syrinx
