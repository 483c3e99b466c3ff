#include "analysis/calibrate/map_errors.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/calibrate/history_fit.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {

std::optional<PitchErrors> pitch_errors_of(std::span<const Calibration::Side> sides,
                                           const Sensing& sensing) {
  PitchErrors sums{};
  double sung = 0;
  for (std::size_t side = 0; side < sides.size(); ++side) {
    if (!sides[side].fit) continue;
    const MuscleTrace& trace = sides[side].trace;
    const MuscleMap& map = sensing.muscles[side];
    for (const Sung note : sides[side].held_out) {
      const double v = value_at(trace.activity, static_cast<double>(note.ms) - 1000 * map.lead_s);
      sums.polynomial += std::abs(
          PitchMap::instance().hz(map.beta(map.bounded(v)), sensing.voicing.gamma) - note.hz);
      sums.history += std::abs(sensing.histories[side].hz(history_at(trace, note.ms)) - note.hz);
      sung += note.hz;
    }
  }
  if (sung == 0) return std::nullopt;
  return PitchErrors{sums.polynomial / sung, sums.history / sung};
}

SideAccuracies side_accuracies_of(std::span<const Calibration::Side> sides,
                                  const Sensing& sensing) {
  SideAccuracies shares{};
  for (std::size_t side = 0; side < sides.size(); ++side) {
    const std::vector<Sung>& notes =
        sides[side].held_out.empty() ? sides[side].fitted : sides[side].held_out;
    const double share = 0.5 / static_cast<double>(notes.size());
    for (const Sung note : notes) {
      const auto loudness = [&](std::size_t of) {
        return sensing.histories[of].loudness(history_at(sides[of].trace, note.ms));
      };
      const double v =
          value_at(sides[right_side].trace.activity,
                   static_cast<double>(note.ms) - 1000 * sensing.muscles[right_side].lead_s);
      if ((v >= sensing.right_threshold) == (side == right_side)) shares.threshold += share;
      if (loudness(side) > loudness(1 - side)) shares.history += share;
    }
  }
  return shares;
}

}  // namespace syrinx
