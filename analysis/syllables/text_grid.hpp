// Labels from Praat's TextGrid, in its long form or its short one.
#pragma once

#include "analysis/syllables/label.hpp"

namespace syrinx {

/// The intervals that have a text, of the tier whose name starts with "syl", or else of the first
/// that has any. Throws BadInput.
Labels parse_text_grid(std::string_view text);

}  // namespace syrinx
