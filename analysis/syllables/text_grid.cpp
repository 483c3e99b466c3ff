#include "analysis/syllables/text_grid.hpp"

#include <algorithm>
#include <array>

#include "analysis/syllables/label_choice.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

/// Praat itself reads only the free-standing numbers and the quoted texts. The rest is for people.
class PraatValues {
 public:
  explicit PraatValues(std::string_view text) : rest_(text) {}

  double number() {
    while (skip_spaces() != '"') {
      if (const std::optional<double> value = parse_number(take_word())) return *value;
    }
    throw BadInput("expected a number in this TextGrid, got a text");
  }

  std::size_t count() {
    const double value = number();
    if (value >= 0 && value <= static_cast<double>(rest_.size()))
      return static_cast<std::size_t>(value);
    throw BadInput("it is truncated, or {} is no count", value);
  }

  /// A quote within it is written twice.
  std::string text() {
    while (skip_spaces() != '"') take_word();
    std::string text;
    for (;; text += '"') {
      const std::size_t end = rest_.find('"', 1);
      if (end == std::string_view::npos) throw BadInput("it is truncated, in a text");
      text += rest_.substr(1, end - 1);
      rest_.remove_prefix(end + 1);
      if (!rest_.starts_with('"')) return text;
    }
  }

 private:
  char skip_spaces() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n="), rest_.size()));
    if (rest_.empty()) throw BadInput("it is truncated, and ends before its last tier does");
    return rest_.front();
  }

  std::string_view take_word() {
    const std::string_view word =
        rest_.substr(0, rest_.find_first_of(rest_.front() == '!' ? "\n" : " \t\n="));
    rest_.remove_prefix(word.size());
    return word;
  }

  std::string_view rest_;
};

Labels intervals_of_tier(PraatValues& values, bool has_intervals) {
  values.number();
  values.number();
  Labels labels;
  for (std::size_t left = values.count(); left > 0; --left) {
    const double onset_s = values.number();
    const double offset_s = has_intervals ? values.number() : onset_s;
    std::string text = values.text();
    std::ranges::replace(text, '\n', ' ');
    if (has_intervals && !trimmed(text).empty()) labels.push_back({onset_s, offset_s, text});
  }
  return labels;
}

int rank_of_tier(std::string_view tier) {
  const std::string name = lowered(tier);
  if (name.starts_with("syl")) return 2;
  constexpr std::array larger{"motif", "bout", "song", "phrase", "comment", "silence"};
  return std::ranges::any_of(larger, [&](const char* word) { return name.starts_with(word); }) ? 0
                                                                                               : 1;
}

}  // namespace

Labels parse_text_grid(std::string_view text, const std::string& name, const LabelQuery& query) {
  if (text.find("<absent>") < text.find("Tier")) return {};
  PraatValues values(text);
  values.text();
  if (const std::string kind = values.text(); kind != "TextGrid")
    throw BadInput("expected a TextGrid, got a {}", printable(kind));
  values.number();
  values.number();
  std::vector<std::string> names;
  std::vector<Labels> tiers;
  for (std::size_t left = values.count(); left > 0; --left) {
    const bool has_intervals = values.text() == "IntervalTier";
    std::string tier = values.text();
    Labels labels = intervals_of_tier(values, has_intervals);
    if (labels.empty() && tier != query.column) continue;
    names.push_back(std::move(tier));
    tiers.push_back(std::move(labels));
  }
  if (tiers.empty()) return {};
  const std::size_t chosen = choose_label_source(names, "tier", query, rank_of_tier);
  if (tiers.size() > 1 && query.column.empty())
    query.note(name,
               fmt::format("its labels were taken from the tier '{}'; --label-column names another",
                           printable(names[chosen])));
  return std::move(tiers[chosen]);
}

}  // namespace syrinx
