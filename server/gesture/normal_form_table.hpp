// What the normal form sounds like at each pressure and pitch, measured on its own limit cycles.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "server/dsp/gesture.hpp"
#include "server/dsp/limit_cycle.hpp"

namespace syrinx {

/// Over this range the cycle is born in a saddle-node, so that every low pitch exists. A stronger
/// pressure gives a brighter sound.
inline constexpr std::array atlas_alphas{-0.1, -0.15, -0.21, -0.3, -0.4};
inline constexpr std::size_t usual_alpha_row = 1;

inline constexpr std::size_t harmonic_count = 35;  ///< Of the lowest pitch, up to 12 kHz.
using Harmonics = std::array<float, harmonic_count>;

/// The power of each harmonic of the labium's velocity, in dB.
Harmonics harmonics_of(const LimitCycle& cycle);

/// A pitch in radians of scaled time.
double scaled_frequency(double hz, double gamma);

class NormalFormTable {
 public:
  /// The first call measures it, which takes a few milliseconds.
  static const NormalFormTable& instance();

  /// The pitch at any pressure and tension, or at the nearest that the table has.
  [[nodiscard]] double frequency(double alpha, double beta) const;
  /// At one of the table's pressures.
  [[nodiscard]] Harmonics harmonics_db(std::size_t row, double frequency) const;
  /// The deviation of one period's length, as a share of it, for each unit of `noise`.
  [[nodiscard]] double jitter(std::size_t row, double frequency, double gamma) const;

 private:
  /// By rising frequency. Logarithms make each of these nearly a straight line.
  struct Row {
    std::vector<double> log_frequencies;
    std::vector<double> log_distances;  ///< Of β from the saddle-node.
    std::vector<double> log_jitters;
    std::vector<Harmonics> harmonics_db;

    [[nodiscard]] double nearest(double frequency) const;
  };

  NormalFormTable();

  std::array<double, atlas_alphas.size()> saddle_nodes_{};  ///< They rise from row to row.
  std::array<Row, atlas_alphas.size()> rows_;
};

}  // namespace syrinx
