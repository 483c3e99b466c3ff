// Chooses among a file's columns or tiers the one that has the syllables' names.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "analysis/syllables/label.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {

/// The one that the query names, or else the only one of the highest rank. There is at least one.
/// Throws BadInput, with the choices.
template <class Rank>
std::size_t choose_label_source(std::span<const std::string> names, const char* what,
                                const LabelQuery& query, Rank rank_of) {
  std::vector<int> ranks(names.size());
  std::ranges::transform(names, ranks.begin(), [&](const std::string& name) {
    return query.column.empty() ? rank_of(name)
                                : static_cast<int>(lowered(name) == lowered(query.column));
  });
  const auto best = std::ranges::max_element(ranks);
  if (query.column.empty() ? std::ranges::count(ranks, *best) == 1 : *best == 1)
    return best - ranks.begin();
  std::string choices;
  for (const std::string& name : names.first(std::min<std::size_t>(names.size(), 20)))
    choices += fmt::format("{}'{}'", choices.empty() ? "" : ", ", printable(name));
  throw BadInput("expected --label-column to name the {} with the syllables' labels: {}", what,
                 choices);
}

}  // namespace syrinx
