#include "analysis/fit/tension_map.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/measure/sound_reader.hpp"
#include "server/dsp/decimator.hpp"
#include "server/dsp/limit_cycle.hpp"
#include "server/gesture/normal_form_table.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

/// The table's pressures, and more where the saddle-node is about to leave the cycle.
constexpr std::array alphas{-0.1, -0.112, -0.128, -0.15, -0.21, -0.3, -0.35, -0.4};
static_assert(alphas.front() == atlas_alphas.front() && alphas.back() == atlas_alphas.back());
constexpr int columns = 36;

}  // namespace

TensionMap::TensionMap(double gamma) : gamma_(gamma) {
  const double step = gamma / static_cast<double>(analysis_rate * Decimator(analysis_rate).factor);
  for (const double alpha : alphas) {
    const double saddle_node = saddle_nodes_.emplace_back(saddle_node_beta(alpha));
    Row& row = rows_.emplace_back();
    for (const double beta : singing_betas(alpha, columns)) {
      row.log_frequencies.push_back(std::log(LimitCycle(alpha, beta, step).frequency()));
      row.log_distances.push_back(std::log(saddle_node - beta));
    }
  }
}

double TensionMap::beta(double alpha, double hz) const {
  const double wanted = std::log(scaled_frequency(hz, gamma_));
  std::array<double, alphas.size()> log_distances{};
  std::ranges::transform(rows_, log_distances.begin(), [wanted](const Row& row) {
    return interpolate(row.log_frequencies, row.log_distances,
                       std::clamp(wanted, row.log_frequencies.front(), row.log_frequencies.back()));
  });
  const double saddle_node = saddle_node_beta(alpha);
  return std::max<double>(
      saddle_node - std::exp(interpolate(saddle_nodes_, log_distances, saddle_node)), lowest_beta);
}

}  // namespace syrinx
