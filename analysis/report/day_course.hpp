// Any measure of a bird from day to day, as changes from its baseline. docs/report.md has the
// method.
#pragma once

#include <compare>
#include <map>
#include <span>
#include <vector>

#include "analysis/report/day_model.hpp"
#include "analysis/report/local_time.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {

struct ExperimentPhase {
  auto operator<=>(const ExperimentPhase&) const = default;

  std::size_t number = 0;
  PhaseKind kind = PhaseKind::unknown;
};

template <class Group>
using DayGroups = std::map<std::pair<Date, ExperimentPhase>, Group>;

/// For a context that had no baseline phase of its own.
template <class Group>
void borrow_baseline(DayGroups<Group>& own, const DayGroups<Group>& other) {
  const auto is_baseline = [](const auto& each) {
    return each.first.second.kind == PhaseKind::baseline;
  };
  if (own.empty() || std::ranges::any_of(own, is_baseline)) return;
  const auto first = own.begin()->first;
  for (const auto& each : other) {
    if (is_baseline(each) && each.first < first) own.insert(each);
  }
}

struct DayCourse {
  /// One day's renditions within one phase.
  struct Point {
    Date day;
    ExperimentPhase phase;
    bool is_baseline = false;
    std::size_t renditions = 0, bouts = 0, left_out = 0;
    std::string_view why_none{};  ///< Why the day does not count, if it does not.
    std::string_view of = "all";  ///< Which renditions it rests on.
    Estimate own{};               ///< Its mean, with an interval from its own bouts alone.
    Estimate change{};            ///< From the baseline.
    Estimate without_drift{};     ///< The same, if the measure has no slow drift of its own.
  };
  struct Drift {
    ExperimentPhase phase;
    Estimate a_day, without_drift;
  };

  /// With the variance of each mean that counts, and the degrees of freedom of those together. One
  /// of them must be of the baseline.
  void estimate(std::span<const double> variances, double freedom);
  /// The latest that counts, or null.
  [[nodiscard]] const Point* last() const;
  /// In sentences: where it ended, and how fast it moved. `opening` states the baseline.
  [[nodiscard]] std::string text(const std::string& opening, std::string_view noun,
                                 std::string_view unit) const;

  std::string why_none{};  ///< Why there is no course at all, if there is none.
  std::vector<Point> points{};
  std::vector<Drift> drifts{};
  double baseline = 0;
  bool has_baseline_phase = false;  ///< If not, the first day stands for one.
  bool knows_wander = false;        ///< If not, only bouts make the intervals.
};

}  // namespace syrinx
