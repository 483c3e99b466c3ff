// How far a copy is from a song, by the measures of Sitt et al. 2010.
#pragma once

#include <cstddef>

#include "analysis/measure/analysis.hpp"

namespace syrinx {

struct Distance {
  double mean;       ///< Σ|song − copy| / Σ song
  double deviation;  ///< Of each frame's |song − copy|, over the song's mean.
};

struct Comparison {
  Distance pitch;
  Distance sci;
  double envelope_r;      ///< The correlation of the two RMS envelopes.
  std::size_t frames;     ///< Of 10 ms, in which the song is voiced and within 20 dB of its peaks.
  std::size_t unmatched;  ///< Those in which the copy has no pitch. Each counts as wholly wrong.
};

/// What cannot be measured, for want of frames, is NaN. Only the milliseconds that are `wanted`
/// count.
Comparison compare(const Analysis& song, const Analysis& copy,
                   const std::function<bool(std::int64_t ms)>& wanted = {});

}  // namespace syrinx
