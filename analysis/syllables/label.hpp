// One syllable of a song, with the name of its kind.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace syrinx {

/// For a sound that is of no kind.
inline constexpr std::string_view no_label = "-";
/// For one that may be of any kind, and so teaches nothing.
inline constexpr std::string_view unknown_label = "?";

struct Label {
  bool operator==(const Label&) const = default;

  double onset_s, offset_s;
  std::string name;
};

/// In the order of their onsets.
using Labels = std::vector<Label>;

/// Which of a file's labels are wanted.
struct LabelQuery {
  void note(const std::string& file, const std::string& text) const {
    if (notes != nullptr) notes->push_back(file + ": " + text);
  }

  std::string song{};  ///< Its file's name.
  double rate = 0;     ///< Of its samples.
  int channel = 1;
  std::string column{};                       ///< Or tier. Empty if it is to be found.
  bool is_shared = false;                     ///< Whether the file is said to serve several songs.
  std::vector<std::string>* notes = nullptr;  ///< For what was chosen, or left out.
};

/// In one file.
inline constexpr std::size_t most_labels = 100000;

/// Whether a spreadsheet would compute it.
inline bool is_formula(std::string_view text) {
  return text != no_label && text.find_first_of("=+-@\t\r") == 0;
}

}  // namespace syrinx
