// How well each pressure and shape of the cavity would copy one spectrum, without singing it.
#pragma once

#include <span>
#include <vector>

#include "analysis/measure/analysis.hpp"
#include "server/gesture/normal_form_table.hpp"

namespace syrinx {

/// A note as the window sees it.
struct Note {
  double hz;
  double glide_hz_per_s;
  double jitter;  ///< The deviation of a period's length, as a share of it.
};

/// The states that are tried lie on a grid of pressures, resonances and sharpnesses.
class TimbreModel {
 public:
  static constexpr std::size_t axes = 3;
  using State = std::array<std::size_t, axes>;

  TimbreModel(const Voicing& voicing, bool moves_cavity);

  [[nodiscard]] State shape() const {
    return {atlas_alphas.size(), resonances_.size(), sharpnesses_.size()};
  }
  /// The usual pressure, and the cavity as the voice has it.
  [[nodiscard]] State home() const { return home_; }
  [[nodiscard]] double cavity_hz(State state) const { return resonances_[state[1]]; }
  [[nodiscard]] double cavity_q(State state) const { return sharpnesses_[state[2]]; }

  /// The cost of each state, the last axis running fastest. Under `floor`, all counts as equal.
  void judge(const Bins& heard, const Bins& floor, Note note, std::span<float> costs) const;
  /// The power that a state sounds with, at a gain of 1.
  [[nodiscard]] double power(State state, double hz) const;

 private:
  /// A power spectrum in the three forms that judging needs.
  struct Shape {
    explicit Shape(const Bins& powers);
    Bins power, magnitude{}, db{};
  };
  /// Some tracts side by side in each bin, so that they are judged together in vectors.
  struct TractBatch {
    using Each = std::array<float, 8>;
    std::array<Each, bin_count> power, magnitude, db;
  };

  [[nodiscard]] std::array<Bins, atlas_alphas.size()> sources(Note note) const;

  double gamma_;
  std::vector<double> resonances_;
  std::vector<double> sharpnesses_;
  State home_{};
  std::vector<Bins> tracts_;
  std::vector<TractBatch> batches_;  ///< The last tract fills up the last of them.
};

}  // namespace syrinx
