// How well each way of reading the muscles foretells the notes that were not fitted.
#pragma once

#include <optional>
#include <span>

#include "analysis/calibrate/calibration.hpp"

namespace syrinx {

/// Empty if there are no such notes.
std::optional<PitchErrors> pitch_errors_of(std::span<const Calibration::Side> sides,
                                           const Sensing& sensing);

/// The shares of notes that come from their own side.
struct SideAccuracies {
  double threshold, history;
};

/// Both muscles must have been fitted.
SideAccuracies side_accuracies_of(std::span<const Calibration::Side> sides, const Sensing& sensing);

}  // namespace syrinx
