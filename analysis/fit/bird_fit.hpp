// One organ for all of a bird's songs.
#pragma once

#include "analysis/fit/fit.hpp"
#include "analysis/fit/organ_fit.hpp"

namespace syrinx {

struct SongSamples {
  std::vector<HarmonicSample> samples;
  double highest_hz;
};

struct BirdOrgan {
  SettingList settings;  ///< What was given, and the whole organ.
  std::array<double, 2>
      gammas{};                ///< Of the songs' two halves; 0 if γ was given, or they are too few.
  bool gamma_is_told = false;  ///< Whether those agree. If not, γ is the paper's.
};

BirdOrgan fit_bird(std::span<const SongSamples> songs, const SettingList& given, FittedTract tract);

}  // namespace syrinx
