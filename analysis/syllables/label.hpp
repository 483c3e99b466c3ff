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

}  // namespace syrinx
