// Labels from Praat's TextGrid, in its long form or its short one.
#pragma once

#include "analysis/syllables/label.hpp"

namespace syrinx {

/// The intervals that have a text, of the one tier that can be of syllables. Throws BadInput.
Labels parse_text_grid(std::string_view text, const std::string& name, const LabelQuery& query);

}  // namespace syrinx
