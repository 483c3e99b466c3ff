#include "analysis/report/day_course.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace syrinx {

void DayCourse::estimate(std::span<const double> variances, double freedom) {
  std::vector<Point*> counted;
  std::vector<DayMean> days;
  for (Point& point : points) {
    if (!point.why_none.empty()) continue;
    const bool is_level = point.is_baseline && point.phase.kind == PhaseKind::baseline;
    has_baseline_phase = has_baseline_phase || is_level;
    days.push_back({static_cast<double>(point.day - Date()), point.phase.number, is_level,
                    point.is_baseline, point.own.mean, variances[counted.size()]});
    counted.push_back(&point);
  }
  const DayModel model(days, true);
  const DayModel steady(days, false);
  knows_wander = model.knows_wander();
  const auto estimate_of = [&](const std::vector<double>& weights) {
    if (knows_wander) return model.estimate(weights);
    return Estimate::within(model.sum(weights), model.sampling_variance(weights), freedom);
  };
  const std::vector<double> of_baseline = model.baseline();
  baseline = model.sum(of_baseline);

  const bool is_one_day = std::ranges::count_if(days, &DayMean::is_baseline) == 1;
  std::map<ExperimentPhase, int> days_of_phase;
  for (std::size_t i = 0; i < days.size(); ++i) {
    Point& point = *counted[i];
    std::vector<double> weights = of_baseline;
    for (double& weight : weights) weight = -weight;
    weights[i] += 1;
    point.change = point.is_baseline && is_one_day ? Estimate{0} : estimate_of(weights);
    if (point.change.has_interval() && steady.knows_wander())
      point.without_drift = steady.estimate(weights);
    if (point.phase.kind != PhaseKind::baseline) ++days_of_phase[point.phase];
  }
  for (const auto& [phase, count] : days_of_phase) {
    if (count < 2) continue;
    const std::vector<double> slope = model.slope(phase.number);
    drifts.push_back({phase, model.estimate(slope), steady.estimate(slope)});
  }
}

const DayCourse::Point* DayCourse::last() const {
  for (const Point& point : std::views::reverse(points)) {
    if (point.why_none.empty()) return &point;
  }
  return nullptr;
}

std::string DayCourse::text(const std::string& opening, std::string_view noun,
                            std::string_view unit) const {
  if (!why_none.empty()) return why_none;
  std::string text =
      opening + (has_baseline_phase ? "." : ", from the first day, for want of a baseline phase.");
  const Point& latest = *last();
  const auto both = [](const Estimate& estimate, const Estimate& narrow, std::string_view of) {
    if (!narrow.has_interval()) return estimate.text(of);
    return fmt::format("{}; with no slow drift, the interval would be {:+.1f} to {:+.1f}",
                       estimate.text(of), narrow.low, narrow.high);
  };
  if (latest.is_baseline)
    text += fmt::format(" No later day has a {} to compare with it.", noun);
  else
    text += fmt::format(" On {} the {} stood at {}.", date_text(latest.day), noun,
                        both(latest.change, latest.without_drift, unit));
  for (const auto& [phase, a_day, without_drift] : drifts)
    text += fmt::format(" In phase {}, {}, it moved by {}.", phase.number, name_of(phase.kind),
                        both(a_day, without_drift, std::string(unit) + " a day"));
  if (!knows_wander && !latest.is_baseline && latest.change.has_interval())
    text += fmt::format(
        " There are too few days to tell how the {} wanders between days, so the intervals allow "
        "for bouts alone.",
        noun);
  const auto lacks = [](const Point& point) { return !point.why_none.empty(); };
  if (const auto count = std::ranges::count_if(points, lacks))
    text += fmt::format(" Rows of the table that have no {}, and say why: {}.", noun, count);
  return text;
}

}  // namespace syrinx
