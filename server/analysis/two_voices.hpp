// Tells two sources that sound at once from one source's harmonics.
#pragma once

#include <optional>
#include <span>

#include "server/analysis/spectrum.hpp"

namespace syrinx {

struct Duet {
  float low_hz;
  float high_hz;
};

/// The two pitches that explain this power spectrum's peaks, if `single_hz` does not.
std::optional<Duet> find_duet(const Bins& power, float single_hz);

/// Keeps only the duets that last, in frames one pitch hop apart, and mends short breaks in them.
void keep_lasting(std::span<std::optional<Duet>> duets);

}  // namespace syrinx
