// Tells two sources that sound at once from one source's harmonics.
#pragma once

#include <optional>
#include <span>

#include "analysis/measure/spectrum.hpp"

namespace syrinx {

struct TwoSources {
  float low_hz;
  float high_hz;
};

/// The two pitches that explain this power spectrum's peaks, if `single_hz` does not.
std::optional<TwoSources> find_duet(const Bins& power, float single_hz);

/// Keeps only the two_source_moments that last, in frames one pitch hop apart, and mends short
/// breaks in them.
void keep_lasting(std::span<std::optional<TwoSources>> two_source_moments);

}  // namespace syrinx
