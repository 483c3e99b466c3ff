// The tension that gives a pitch, found by measuring the model itself.
#pragma once

#include <vector>

#include "server/gesture/stable_range.hpp"

namespace syrinx {

/// Tensions from just under the saddle-node to the lowest, spread evenly over the octaves.
std::vector<double> singing_betas(double alpha, int count);

/// At α = −0.15. It needs no table.
double highest_reachable_hz(double gamma);

/// For α = −0.15. Pitch is proportional to γ, so one table serves every voice.
class PitchMap {
 public:
  /// The first call measures the table, which takes a few milliseconds.
  static const PitchMap& instance();

  [[nodiscard]] double lowest_hz(double gamma) const;
  [[nodiscard]] double highest_hz(double gamma) const;
  /// For a pitch between those two.
  [[nodiscard]] double beta(double hz, double gamma) const;
  /// The other way. A tension out of range gives the nearest pitch.
  [[nodiscard]] double hz(double beta, double gamma) const;

 private:
  PitchMap();

  std::vector<double> betas_;
  std::vector<double> tensions_;     ///< −β, which rises.
  std::vector<double> frequencies_;  ///< 2π·f0/γ, rising.
};

}  // namespace syrinx
