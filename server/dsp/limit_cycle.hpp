// The oscillation that the normal form settles into, measured by integrating it.
#pragma once

#include <span>
#include <vector>

namespace syrinx {

/// The angular frequency in scaled time, 2π·f0/γ, at this α and each β; 0 where nothing oscillates.
std::vector<double> limit_cycle_frequencies(double alpha, std::span<const double> betas);

}  // namespace syrinx
