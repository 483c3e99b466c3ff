// The contexts of an experiment: each has triggers and alterations of its own, and a cue that tells
// the bird which is in force.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/experiment/calendar.hpp"

namespace syrinx {

struct Context {
  /// The phase counts from 0. With no clock, its hours are not applied.
  [[nodiscard]] bool is_scheduled(std::size_t phase, int minute) const {
    const auto holds = [minute](DaySpan span) { return span.holds(minute); };
    return !by_cue && (phases.empty() || std::ranges::count(phases, phase + 1) > 0) &&
           (hours.empty() || minute < 0 || std::ranges::any_of(hours, holds));
  }

  std::string name;
  std::vector<std::size_t> phases{};  ///< Counting from 1.
  std::vector<DaySpan> hours{};
  std::optional<std::int64_t> bouts{};  ///< After which the next that has such a block follows.
  bool by_cue = false;                  ///< It is in force while a message or its input says so.
  int input = 0;

  int cue_output = 0;  ///< 0 for none.
  double cue_db = -12;
  double cue_hz = 0;  ///< 0 for a steady level.
};

/// Whose turn it is, among the contexts that come in blocks of bouts.
struct ContextBlock {
  std::size_t context = 0;
  std::int64_t bouts = 0;
};

/// Null if none is. It moves on from a block that is over. Real-time safe.
inline const Context* scheduled_context(std::span<const Context> all, std::size_t phase, int minute,
                                        ContextBlock& block) {
  const auto first = std::ranges::find_if(
      all, [=](const Context& each) { return each.is_scheduled(phase, minute); });
  if (first == all.end()) return nullptr;
  if (!first->bouts) return &*first;
  for (;; block = {(block.context + 1) % all.size(), 0}) {
    const Context& context = all[block.context % all.size()];
    if (context.is_scheduled(phase, minute) && block.bouts < context.bouts.value_or(0))
      return &context;
  }
}

}  // namespace syrinx
