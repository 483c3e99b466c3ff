#include "server/gesture/normal_form_table.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "server/dsp/decibels.hpp"
#include "server/dsp/limit_cycle.hpp"
#include "server/dsp/voice_group.hpp"
#include "server/gesture/pitch_map.hpp"

#include "server/dsp/two_pi.hpp"

namespace syrinx {
namespace {

constexpr int columns = 28;
constexpr std::size_t phases = 192;

/// The share by which white noise of unit density in the force moves one period. A slow cycle
/// gathers it while it creeps past the saddle-node, where a force acts as a change of α does. A
/// fast one gathers it all the way round, as any oscillator does.
double jitter_of(const LimitCycle& cycle, double alpha, double beta, double fundamental_db) {
  constexpr double nudge = 1e-5;
  const double frequency = cycle.frequency();
  const double period = two_pi / frequency;
  const double creep = (two_pi / LimitCycle(alpha - nudge, beta).frequency() - period) / nudge;
  const double mean_square_velocity = std::pow(10, fundamental_db / 10);
  const double swing =
      period / (4 * std::max(mean_square_velocity, 0.01) * std::max(frequency * frequency, 1.0));
  return std::sqrt(1.5 * creep * creep / period + swing) / period;
}

}  // namespace

Harmonics harmonics_of(const LimitCycle& cycle) {
  static const auto turns = [] {
    std::array<std::complex<float>, phases> roots;
    for (std::size_t i = 0; i < phases; ++i)
      roots[i] = std::polar(1.0, two_pi * static_cast<double>(i) / phases);
    return roots;
  }();
  const std::vector<float> velocities = cycle.velocities(phases);
  Harmonics levels{};
  for (std::size_t k = 1; k <= harmonic_count; ++k) {
    std::complex<float> sum;
    for (std::size_t i = 0; i < phases; ++i) sum += velocities[i] * turns[k * i % phases];
    levels[k - 1] = power_db(2 * std::norm(sum) / (phases * phases));
  }
  return levels;
}

double scaled_frequency(double hz, double gamma) { return two_pi * hz / gamma; }

const NormalFormTable& NormalFormTable::instance() {
  static const NormalFormTable table;
  return table;
}

NormalFormTable::NormalFormTable() {
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const double alpha = atlas_alphas[i];
    Row& row = rows_[i];
    saddle_nodes_[i] = saddle_node_beta(alpha);
    for (const double beta : singing_betas(alpha, columns)) {
      const LimitCycle cycle(alpha, beta);
      row.log_frequencies.push_back(std::log(cycle.frequency()));
      row.log_distances.push_back(std::log(saddle_nodes_[i] - beta));
      row.harmonics_db.push_back(harmonics_of(cycle));
      row.log_jitters.push_back(
          std::log(jitter_of(cycle, alpha, beta, row.harmonics_db.back()[0])));
    }
  }
}

double NormalFormTable::Row::nearest(double frequency) const {
  return std::clamp(std::log(frequency), log_frequencies.front(), log_frequencies.back());
}

double NormalFormTable::frequency(double alpha, double beta) const {
  const double saddle_node =
      saddle_node_beta(std::clamp(alpha, atlas_alphas.back(), atlas_alphas.front()));
  const double distance = std::log(std::max(saddle_node - beta, 1e-9));
  std::array<double, atlas_alphas.size()> log_frequencies{};
  std::ranges::transform(rows_, log_frequencies.begin(), [distance](const Row& row) {
    return interpolate(row.log_distances, row.log_frequencies,
                       std::clamp(distance, row.log_distances.front(), row.log_distances.back()));
  });
  return std::exp(interpolate(saddle_nodes_, log_frequencies, saddle_node));
}

Harmonics NormalFormTable::harmonics_db(std::size_t row, double frequency) const {
  const std::vector<double>& xs = rows_[row].log_frequencies;
  const double x = rows_[row].nearest(frequency);
  const auto above = std::lower_bound(xs.begin() + 1, xs.end() - 1, x) - xs.begin();
  const auto share = static_cast<float>((x - xs[above - 1]) / (xs[above] - xs[above - 1]));
  Harmonics levels{};
  std::ranges::transform(rows_[row].harmonics_db[above - 1], rows_[row].harmonics_db[above],
                         levels.begin(),
                         [share](float low, float high) { return low + share * (high - low); });
  return levels;
}

double NormalFormTable::jitter(std::size_t row, double frequency, double gamma) const {
  const Row& own = rows_[row];
  return std::sqrt(gamma / noise_rate) *
         std::exp(interpolate(own.log_frequencies, own.log_jitters, own.nearest(frequency)));
}

}  // namespace syrinx
