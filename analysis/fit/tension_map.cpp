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

TensionMap::TensionMap(double gamma)
    : gamma_(gamma), saddle_nodes_(alphas.size()), rows_(alphas.size()) {
  std::ranges::transform(alphas, saddle_nodes_.begin(), saddle_node_beta);
}

const TensionMap::Row& TensionMap::row(std::size_t index) const {
  Row& row = rows_[index];
  if (!row.log_frequencies.empty()) return row;
  const double step = gamma_ / static_cast<double>(analysis_rate * Decimator(analysis_rate).factor);
  for (const double beta : singing_betas(alphas[index], columns)) {
    row.log_frequencies.push_back(std::log(LimitCycle(alphas[index], beta, step).frequency()));
    row.log_distances.push_back(std::log(saddle_nodes_[index] - beta));
  }
  return row;
}

double TensionMap::beta(double alpha, double hz) const {
  const double wanted = std::log(scaled_frequency(hz, gamma_));
  const bool has_row = std::ranges::count(alphas, alpha) > 0;
  std::array<double, alphas.size()> log_distances{};
  for (std::size_t i = 0; i < alphas.size(); ++i) {
    if (has_row && alphas[i] != alpha) continue;  // It would have no weight.
    const auto& [log_frequencies, own_distances] = row(i);
    log_distances[i] =
        interpolate(log_frequencies, own_distances,
                    std::clamp(wanted, log_frequencies.front(), log_frequencies.back()));
  }
  const double saddle_node = saddle_node_beta(alpha);
  return std::max<double>(
      saddle_node - std::exp(interpolate(saddle_nodes_, log_distances, saddle_node)), lowest_beta);
}

}  // namespace syrinx
