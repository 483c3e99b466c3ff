// A regular expression over the labels of a bout, which is followed one syllable at a time.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace syrinx {

/// Glushkov's automaton: each label of the pattern is a bit of one word. All but its making is
/// real-time safe.
class LabelPattern {
 public:
  static constexpr std::size_t most_places = 64;

  /// It always matches.
  LabelPattern() = default;
  /// docs/designs.md has the syntax. Throws BadInput.
  LabelPattern(std::string_view text, std::span<const std::string> labels);
  /// These labels in a row, whatever characters they have.
  static LabelPattern of_sequence(std::span<const std::string> sequence);

  void begin_bout() { reached_ = first_ & bout_starts_; }
  /// For when a syllable may have gone unheard.
  void forget() { reached_ = 0; }
  void add(std::string_view label);
  /// Whether the labels so far end in a match.
  [[nodiscard]] bool matches() const { return last_ == 0 || (reached_ & last_) != 0; }

 private:
  using Places = std::uint64_t;
  class Parser;

  [[nodiscard]] Places next() const;

  std::vector<std::pair<std::string, Places>> takers_;  ///< The places that take each label.
  std::array<Places, most_places> followers_{};
  Places first_ = 0, last_ = 0, bout_starts_ = 0, reached_ = 0;
};

}  // namespace syrinx
