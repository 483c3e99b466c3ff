// What moves within a syllable, apart from pitch and loudness.
#pragma once

#include <vector>

#include "analysis/fit/timbre_model.hpp"

namespace syrinx {

inline constexpr std::int64_t timbre_hop_ms = 4;

struct Timbre {
  TimbreModel::State state;
  double jitter;
  double second_share;  ///< Of the power, that of the second pitch.
};

/// One for each timbre hop from the piece's start. Each control moves only where the spectrum
/// gains more than the move costs. Without `moves_cavity`, it and the pressure stay at home.
std::vector<Timbre> fit_timbre(SoundCursor& cursor, const Analysis& analysis, Span piece,
                               const TimbreModel& model, bool moves_cavity);

}  // namespace syrinx
