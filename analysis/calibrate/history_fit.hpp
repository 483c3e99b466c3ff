// The weights that best turn a muscle's recent past into the loudness and the pitch that were sung.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "analysis/calibrate/muscle_fit.hpp"
#include "analysis/calibrate/muscle_trace.hpp"
#include "analysis/measure/analysis.hpp"

namespace syrinx {

/// A share of the song's full amplitude, at some millisecond.
struct Loud {
  std::int64_t ms;
  double share;
};

/// Through the segments and any pause just before each. It is 0 unless the side `has_turn`.
std::vector<Loud> loudness_in(const Analysis& song, std::span<const Span> segments,
                              const std::function<bool(std::int64_t ms)>& has_turn);

/// What a live voice would have at that millisecond.
HistoryTerms history_at(const MuscleTrace& trace, std::int64_t ms);

/// By ridge regression, and so that a muscle at rest, or with no EMG at all, is silent. There
/// must be some moments and some notes.
HistoryMap fit_history(const MuscleTrace& trace, std::span<const Loud> moments,
                       std::span<const Sung> notes);

}  // namespace syrinx
