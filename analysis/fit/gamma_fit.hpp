// The time scale γ, by the method of Sitt et al. 2010.
#pragma once

#include <span>

#include "server/dsp/voicing.hpp"

namespace syrinx {

inline constexpr double lowest_fitted_gamma = 12000;
inline constexpr double highest_fitted_gamma = 50000;

/// A steady stretch of a recording.
struct Segment {
  double hz;
  double sci;
};

/// The SCI of this voice when it sings this pitch at α = −0.15, from its harmonics' magnitudes.
double synthetic_sci(const Voicing& voicing, double hz);

/// Σ((S_synthetic − S_recorded) / S_synthetic)²
double sci_misfit(const Voicing& voicing, std::span<const Segment> segments);

/// The γ, to 0.2%, at which that is least for this tract.
double fit_gamma(Voicing voicing, std::span<const Segment> segments);

}  // namespace syrinx
