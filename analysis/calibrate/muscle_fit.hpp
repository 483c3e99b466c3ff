// The lead and the polynomial that best turn one muscle's activity into the pitch that was sung.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "server/dsp/filters.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

/// A pitch that was sung at some millisecond.
struct Sung {
  std::int64_t ms;
  double hz;
};

using LeadCost = std::function<double(double lead_ms)>;

struct MuscleFit {
  MuscleMap map;
  double explained;  ///< The share of the pitch's scatter that the map accounts for.
  bool monotonic;
  bool lags;  ///< A negative lead, which no live voice can follow, would be clearly better.
};

/// The activity is given for each millisecond.
/// By least squares on β, weighted so that it is the error in pitch that counts, and so that a few
/// wrong pitches count for little. There must be some notes. `other_error_hz` is what else a lead
/// costs, if anything does.
MuscleFit fit_muscle(std::span<const float> activity, std::span<const Sung> notes, double gamma,
                     const LeadCost& other_error_hz = {}, std::optional<double> held_lead_ms = {});

/// The activity so long ahead of each note.
std::vector<double> during(std::span<const Sung> notes, std::span<const float> activity,
                           double lead_ms);

}  // namespace syrinx
