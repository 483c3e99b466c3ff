// How a measure wanders from day to day, and so how sure a difference between days can be.
// docs/report.md has the method.
#pragma once

#include <span>
#include <vector>

#include "analysis/report/estimate.hpp"

namespace syrinx {

struct DayMean {
  double day;
  std::size_t phase;
  bool is_level;     ///< Whether its phase is one in which nothing is learned.
  bool is_baseline;  ///< Whether others are measured from it.
  double mean;
  double variance;  ///< Of that mean, from the sampling of bouts and renditions alone.
};

/// Round its phase's trend, each day has a scatter of its own, and a share in a slow drift. Neither
/// is known from a few days, so every interval averages over all the sizes that the days allow.
class DayModel {
 public:
  /// In the order of time. There must be one.
  DayModel(std::vector<DayMean> days, bool may_drift);

  /// False if the trends leave no day over from which to tell.
  [[nodiscard]] bool knows_wander() const { return !guesses_.empty(); }

  // The weights of a sum of the days' means.
  [[nodiscard]] std::vector<double> baseline() const;
  /// Of the straight line through a phase, which must have two days.
  [[nodiscard]] std::vector<double> slope(std::size_t phase) const;
  [[nodiscard]] double sum(std::span<const double> weights) const;
  /// From the sampling of bouts and renditions alone.
  [[nodiscard]] double sampling_variance(std::span<const double> weights) const;
  /// The weights must add up to 0. It has an interval only if the model `knows_wander`.
  [[nodiscard]] Estimate estimate(std::span<const double> weights) const;

 private:
  struct Guess {
    double scatter, drift;  ///< The variance of a day, and that which each day adds.
    double chance;
  };

  void weigh_guesses(bool may_drift);
  [[nodiscard]] double weight_of(const DayMean& day) const { return 1 / (day.variance + scatter_); }

  std::vector<DayMean> days_;
  std::vector<Guess> guesses_;
  double scatter_ = 0;  ///< The likeliest, with a day's drift.
};

}  // namespace syrinx
