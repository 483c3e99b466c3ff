// One syllable of a song, with the name of its kind.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace syrinx {

/// For a sound that is of no kind.
inline constexpr std::string_view no_label = "-";

struct Label {
  bool operator==(const Label&) const = default;

  double onset_s, offset_s;
  std::string name;
};

/// In the order of their onsets.
using Labels = std::vector<Label>;

/// In one file.
inline constexpr std::size_t most_labels = 100000;

/// Whether a spreadsheet would compute it.
inline bool is_formula(std::string_view text) {
  return text != no_label && text.find_first_of("=+-@\t\r") == 0;
}

}  // namespace syrinx
