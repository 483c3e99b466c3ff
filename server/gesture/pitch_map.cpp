#include "server/gesture/pitch_map.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/dsp/gesture.hpp"
#include "server/dsp/limit_cycle.hpp"

namespace syrinx {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr int table_size = 64;
// Pitch grows as the root of the distance from the saddle-node, so distances in geometric
// progression spread the table evenly over the octaves.
constexpr double saddle_node_beta = 0.0025;
constexpr double nearest_distance = 0.0004;

}  // namespace

const PitchMap& PitchMap::instance() {
  static const PitchMap map;
  return map;
}

PitchMap::PitchMap() {
  const double span = (saddle_node_beta - lowest_beta) / nearest_distance;
  for (int i = 0; i < table_size; ++i) {
    const double distance = nearest_distance * std::pow(span, i / (table_size - 1.0));
    betas_.push_back(static_cast<float>(saddle_node_beta - distance));
  }
  frequencies_ = limit_cycle_frequencies(singing_alpha, betas_);
}

double PitchMap::lowest_hz(double gamma) const { return frequencies_.front() * gamma / two_pi; }

double PitchMap::highest_hz(double gamma) const { return frequencies_.back() * gamma / two_pi; }

double PitchMap::beta(double hz, double gamma) const {
  const double frequency = two_pi * hz / gamma;
  const auto above = std::ranges::lower_bound(frequencies_, frequency) - frequencies_.begin();
  const auto first = std::clamp<std::ptrdiff_t>(above - 2, 0, table_size - 4);
  double beta = 0;  // The cubic through the four nearest entries.
  for (auto i = first; i < first + 4; ++i) {
    double numerator = betas_[i];
    double denominator = 1;
    for (auto j = first; j < first + 4; ++j) {
      if (j == i) continue;
      numerator *= frequency - frequencies_[j];
      denominator *= frequencies_[i] - frequencies_[j];
    }
    beta += numerator / denominator;
  }
  return beta;
}

}  // namespace syrinx
