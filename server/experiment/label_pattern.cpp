#include "server/experiment/label_pattern.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <optional>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {

// NOLINTBEGIN(misc-no-recursion): the pattern's length bounds its depth
class LabelPattern::Parser {
 public:
  struct Part {
    Places first = 0, last = 0;
    bool can_be_empty = true;
  };

  Parser(std::string_view text, LabelPattern& pattern) : rest_(text), pattern_(pattern) {}

  Part whole() {
    const Part part = choice();
    if (!rest_.empty()) refuse("a ( before this");
    return part;
  }

 private:
  [[noreturn]] void refuse(std::string_view wanted) const {
    throw BadInput("after_pattern: expected {}{}", wanted,
                   rest_.empty() ? " at its end" : ", at '" + printable(rest_) + "'");
  }

  bool sees(char sign) {
    rest_ = trimmed(rest_);
    return rest_.starts_with(sign);
  }
  bool takes(char sign) {
    if (!sees(sign)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  Part choice() {
    Part all = sequence();
    while (takes('|')) {
      const Part other = sequence();
      all = {all.first | other.first, all.last | other.last,
             all.can_be_empty || other.can_be_empty};
    }
    return all;
  }

  Part sequence() {
    Part all;
    while (!sees('|') && !sees(')') && !rest_.empty()) {
      if (rest_ == "$")
        rest_ = {};
      else
        all = joined(all, repeated());
    }
    return all;
  }

  /// Each repeat needs places of its own, so the item is read again for each.
  Part repeated() {
    const std::string_view start = rest_;
    Part copy = item();
    const auto [least, most] = bounds();
    const std::string_view after = rest_;
    const int copies = most.value_or(std::max(least, 1));
    Part all;
    for (int i = 1; i <= copies; ++i) {
      rest_ = start;
      if (i > 1) copy = item();
      if (i == copies && !most) link(copy.last, copy.first);
      copy.can_be_empty = copy.can_be_empty || i > least;
      all = joined(all, copy);
    }
    rest_ = after;
    return all;
  }

  std::pair<int, std::optional<int>> bounds() {
    if (takes('*')) return {0, std::nullopt};
    if (takes('+')) return {1, std::nullopt};
    if (takes('?')) return {0, 1};
    if (!takes('{')) return {1, 1};
    const std::optional<int> least = count();
    const std::optional<int> most = takes(',') ? count() : least;
    if (!least || most.value_or(*least) < *least || !takes('}'))
      refuse("a count such as {3}, {3,} or {3,5}");
    return {*least, most};
  }

  std::optional<int> count() {
    rest_ = trimmed(rest_);
    std::uint8_t value = 0;
    const auto [end, error] = std::from_chars(rest_.begin(), rest_.end(), value);
    if (error != std::errc()) return std::nullopt;
    rest_ = {end, rest_.end()};
    return value;
  }

  Part item() {
    if (takes('(')) {
      const Part inner = choice();
      if (inner.first == 0) refuse("a label");
      if (!takes(')')) refuse("a )");
      return inner;
    }
    if (places_ == most_places) refuse(fmt::format("at most {} labels in all", most_places));
    const Places place = Places{1} << places_++;
    if (takes('^')) {
      pattern_.bout_starts_ |= place;
    } else if (takes('.')) {
      flip_for_all(place);
    } else if (takes('[')) {
      const bool excludes = takes('^');
      label() |= place;
      while (!takes(']')) label() |= place;
      if (excludes) flip_for_all(place);
    } else {
      label() |= place;
    }
    return {place, place, false};
  }

  void flip_for_all(Places place) {
    for (auto& [name, places] : pattern_.takers_) places ^= place;
  }

  /// The longest that stands next.
  Places& label() {
    rest_ = trimmed(rest_);
    std::pair<std::string, Places>* found = nullptr;
    std::vector<std::string_view> names;
    for (auto& each : pattern_.takers_) {
      names.emplace_back(each.first);
      if (rest_.starts_with(each.first) &&
          (found == nullptr || each.first.size() > found->first.size()))
        found = &each;
    }
    if (found == nullptr)
      refuse(
          fmt::format("one of the labels {}", printable(fmt::to_string(fmt::join(names, ", ")))));
    rest_.remove_prefix(found->first.size());
    return found->second;
  }

  Part joined(const Part& one, const Part& other) {
    link(one.last, other.first);
    return {one.first | (one.can_be_empty ? other.first : 0),
            other.last | (other.can_be_empty ? one.last : 0),
            one.can_be_empty && other.can_be_empty};
  }

  void link(Places from, Places to) {
    for (; from != 0; from &= from - 1) pattern_.followers_[std::countr_zero(from)] |= to;
  }

  std::string_view rest_;
  LabelPattern& pattern_;
  std::size_t places_ = 0;
};
// NOLINTEND(misc-no-recursion)

LabelPattern::LabelPattern(std::string_view text, std::span<const std::string> labels) {
  constexpr std::size_t longest_text = 500;
  if (text.size() > longest_text)
    throw BadInput("after_pattern: expected at most {} characters", longest_text);
  for (const std::string& label : labels) takers_.emplace_back(label, 0);
  const Parser::Part whole = Parser(text, *this).whole();
  if (whole.can_be_empty)
    throw BadInput("after_pattern: '{}' needs no syllable, and so would match everywhere",
                   printable(text));
  first_ = whole.first;
  last_ = whole.last;
}

LabelPattern LabelPattern::of_sequence(std::span<const std::string> sequence) {
  LabelPattern pattern;
  pattern.first_ = 1;
  for (std::size_t i = 0; i < sequence.size(); ++i) {
    pattern.last_ = Places{1} << i;
    pattern.takers_.emplace_back(sequence[i], pattern.last_);
    pattern.followers_[i] = pattern.last_ << 1U;
  }
  return pattern;
}

LabelPattern::Places LabelPattern::next() const {
  Places all = first_;
  for (Places left = reached_; left != 0; left &= left - 1)
    all |= followers_[std::countr_zero(left)];
  return all;
}

void LabelPattern::add(std::string_view label) {
  Places takers = 0;
  for (const auto& [name, places] : takers_) takers |= name == label ? places : 0;
  reached_ = next() & takers;
}

}  // namespace syrinx
