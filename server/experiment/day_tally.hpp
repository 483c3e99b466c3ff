// How one trigger's target has been sung since local midnight.
#pragma once

#include <array>
#include <cmath>
#include <map>

#include "server/experiment/trial_event.hpp"

namespace syrinx {

struct DayTally {
  using Count = std::array<std::int64_t, 2>;  ///< Of renditions, and of the hits among them.

  /// A bin is 10 cents of a pitch or a time, and a quarter of a decibel of a level.
  static double edge_of(int bin, Feature feature) {
    return feature == Feature::level ? bin / 4.0 : std::exp2(bin / 120.0);
  }
  static int bin_of(double measure, Feature feature) {
    return static_cast<int>(
        std::floor(feature == Feature::level ? 4 * measure : 120 * std::log2(measure)));
  }

  void add(const event::Rendition& rendition) {
    if (rendition.masked && !rendition.met) return;
    const auto count_in = [&](Count& count) {
      ++count[0];
      count[1] += rendition.is_hit ? 1 : 0;
    };
    count_in(all);
    if (const std::optional<double> measure = rendition.measure(rendition.feature))
      count_in(bins[bin_of(*measure, rendition.feature)]);
    if (rendition.threshold != 0) threshold = rendition.threshold;
  }

  Count all{};
  std::map<int, Count> bins{};
  double threshold = 0;
};

}  // namespace syrinx
