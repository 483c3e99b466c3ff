// Files of labels, in the forms that labs have them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "analysis/syllables/label.hpp"
#include "server/disk/disk.hpp"

namespace syrinx {

/// A .not.mat by its name, and any other by what it holds. These throw BadInput, naming the file.
Labels read_labels(const Path& path, const LabelQuery& query = {});
/// Audacity's, Raven's, a TextGrid, or CSV.
Labels parse_labels(std::string_view text, const std::string& name, const LabelQuery& query = {});

/// Throws BadInput for times that look like milliseconds. Otherwise it drops those past the sound's
/// end, and returns what is doubtful.
std::vector<std::string> fit_labels_to_sound(Labels& labels, double seconds,
                                             const std::string& name);

std::string csv_text(const Labels& labels);
std::string audacity_text(const Labels& labels);
/// In quotes if it needs them, and after a ' if a spreadsheet would take it for a formula.
std::string text_cell(std::string_view text);

}  // namespace syrinx
