// The oscillation that the normal form settles into, measured by integrating it. Time is scaled
// by γ, so one measurement serves every voice.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace syrinx {

/// For a negative α, the source sings at any β under this one, and ever lower as β nears it.
double saddle_node_beta(double alpha);

/// For α from −0.4 to −0.1, and β under the saddle-node.
class LimitCycle {
 public:
  /// Integrated in steps that are fine enough to be exact, or in these; but never in fewer than
  /// six a turn, which would lose count of the turns.
  LimitCycle(double alpha, double beta);
  LimitCycle(double alpha, double beta, double step);

  /// In radians of scaled time: 2π·f0/γ.
  [[nodiscard]] double frequency() const;
  /// The labium's velocity at evenly spaced instants of one period.
  [[nodiscard]] std::vector<float> velocities(std::size_t count) const;

 private:
  /// From the labium's widest opening to the next, which it returns.
  double go_round(double widest);

  double alpha_;
  double beta_;
  double step_;
  double widest_ = 0;
  double period_ = 0;
};

/// The cubic through the four points nearest to `x`. `xs` rises, and has at least four.
double interpolate(std::span<const double> xs, std::span<const double> ys, double x);

}  // namespace syrinx
