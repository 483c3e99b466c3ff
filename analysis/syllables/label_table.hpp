// Labels as rows of text: CSV, Raven's selection tables, and Audacity's label tracks.
#pragma once

#include "analysis/syllables/label.hpp"

namespace syrinx {

/// In the file's order. Throws BadInput, naming the file and the line.
Labels parse_label_table(std::string_view text, const std::string& name, const LabelQuery& query);

}  // namespace syrinx
