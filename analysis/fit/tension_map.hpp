// The model turned inside out: the tension that gives a pitch, at any of the table's pressures.
#pragma once

#include <vector>

namespace syrinx {

/// It is measured with the very steps that the engine takes for this γ at the analysis rate. A high
/// γ and a strong pressure make those coarse, and would put an exact table out by 25 cents.
class TensionMap {
 public:
  explicit TensionMap(double gamma);

  /// A pitch out of reach gives the nearest.
  [[nodiscard]] double beta(double alpha, double hz) const;

 private:
  /// Logarithms make this nearly a straight line.
  struct Row {
    std::vector<double> log_frequencies;
    std::vector<double> log_distances;  ///< Of β from the saddle-node.
  };

  /// It is measured when it is first needed, since most fits need only one.
  const Row& row(std::size_t index) const;

  double gamma_;
  std::vector<double> saddle_nodes_;  ///< They stand for the rows' pressures, and rise with them.
  mutable std::vector<Row> rows_;
};

}  // namespace syrinx
