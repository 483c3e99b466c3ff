#include "analysis/report/measure_course.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace syrinx {
namespace {

using MeasureGroup = MeasureSamples::Group;
using enum MeasureSamples::Arm;

struct Sampling {
  std::array<double, 4> weights;  ///< By arm.
  std::string_view of;
  double bouts;
};

double count_of(const MeasureGroup& group, std::size_t arm) { return group.of_day[2 * arm + 1]; }

/// Empty if there is no fair one. Catch trials are drawn at random from the renditions that met the
/// rule, and so can stand for the hits.
std::optional<Sampling> fair_sampling(const MeasureGroup& group, const MeasureKind& kind,
                                      PhaseKind phase) {
  const double most_hidden_share = kind.is_of_order ? 0.02 : 0.05;
  const Sampling of_catch_bouts{{0, 0, 0, 1}, "catch bouts", group.catch_bouts};
  const bool trains = phase == PhaseKind::ramp || phase == PhaseKind::hold;
  if (kind.is_of_order && trains && group.has_catch_bouts) return of_catch_bouts;
  const double hidden = std::reduce(group.hidden.begin(), group.hidden.end());
  const double hits = count_of(group, hit) + group.hidden[hit];
  const double caught = count_of(group, catch_trial);
  const double others = count_of(group, plain) + caught + count_of(group, catch_bout);
  if (hidden <= most_hidden_share * (others + count_of(group, hit)))
    return Sampling{{1, 1, 1, 1}, "all", group.bouts};
  constexpr double fewest_caught = 3;
  if (!kind.is_of_order && caught >= fewest_caught &&
      hidden - group.hidden[hit] <= most_hidden_share * (others + hits))
    return Sampling{{1, 1 + hits / caught, 0, 1}, "misses and catch trials", group.bouts};
  return group.catch_bouts > 0 ? std::optional(of_catch_bouts) : std::nullopt;
}

/// Returns the mean's variance: that between bouts, or that of its renditions if this is more.
double take_mean(const MeasureGroup& group, const Sampling& sampling, const MeasureKind& kind,
                 DayCourse::Point& point) {
  double sum = 0;
  double count = 0;
  for (std::size_t arm = 0; arm < sampling.weights.size(); ++arm) {
    sum += sampling.weights[arm] * group.of_day[2 * arm];
    count += sampling.weights[arm] * count_of(group, arm);
  }
  const double mean = sum / count;
  MeasureGroup::Sums factors{};
  double of_renditions = 0;
  for (std::size_t arm = 0; arm < sampling.weights.size(); ++arm) {
    const double weight = sampling.weights[arm] / count;
    factors[2 * arm] = weight;
    factors[2 * arm + 1] = -weight * mean;
    of_renditions += weight * weight *
                     (group.squares[arm] - 2 * mean * group.of_day[2 * arm] +
                      mean * mean * count_of(group, arm));
  }
  double of_bouts = 0;
  for (std::size_t i = 0; i < factors.size(); ++i)
    of_bouts += factors[i] *
                std::inner_product(factors.begin(), factors.end(), group.products[i].begin(), 0.0);
  // A chance that came out as 0 or 1 is no surer than if one rendition had gone the other way.
  const double least = kind.is_percentage ? std::pow(100 / (count + 1), 2) : 0;
  const double variance =
      std::max({of_bouts * sampling.bouts / (sampling.bouts - 1), of_renditions, least});
  point.own = Estimate::within(mean, variance, sampling.bouts - 1);
  if (kind.is_percentage)
    point.own = {mean, std::max(point.own.low, 0.0), std::min(point.own.high, 100.0)};
  return variance;
}

/// Returns the variance of its mean, if it counts.
std::optional<double> measure_day(const MeasureGroup& group, const MeasureKind& kind,
                                  DayCourse::Point& point) {
  constexpr double fewest_bouts = 3;
  constexpr double most_unclear_share = 0.25;
  const std::optional<Sampling> sampling = fair_sampling(group, kind, point.phase.kind);
  double all = group.unclear;
  double used = 0;
  for (std::size_t arm = 0; arm < group.hidden.size(); ++arm) {
    all += count_of(group, arm) + group.hidden[arm];
    used += sampling && sampling->weights[arm] > 0 ? count_of(group, arm) : 0;
  }
  point.renditions = static_cast<std::size_t>(used);
  point.left_out = static_cast<std::size_t>(all - used);
  if (!sampling) {
    point.why_none = "our own sound lay over too many of its renditions";
    return std::nullopt;
  }
  point.of = sampling->of;
  point.bouts = static_cast<std::size_t>(sampling->bouts);
  if (group.unclear > most_unclear_share * all)
    point.why_none = "too many of its renditions ran into other sounds";
  else if (sampling->bouts < fewest_bouts)
    point.why_none = "too few bouts";
  if (!point.why_none.empty()) return std::nullopt;
  return take_mean(group, *sampling, kind, point);
}

}  // namespace

MeasureSamples::Place MeasureSamples::Place::of(const ScannedRendition& sung) {
  const event::Rendition& rendition = sung.rendition;
  Arm arm = rendition.is_hit ? hit : plain;
  if (rendition.is_catch) arm = catch_trial;
  if (rendition.in_catch_bout) arm = catch_bout;
  return {sung.time.date(),
          {rendition.phase, rendition.phase_kind},
          sung.bout,
          arm,
          sung.experiment->setup.experiment->catch_bout_share > 0};
}

void MeasureSamples::Group::end_bout() {
  if (of_bout == Sums{}) return;
  for (std::size_t i = 0; i < of_bout.size(); ++i) {
    of_day[i] += of_bout[i];
    for (std::size_t k = 0; k < of_bout.size(); ++k) products[i][k] += of_bout[i] * of_bout[k];
  }
  ++bouts;
  catch_bouts += of_bout[2 * catch_bout + 1] > 0 ? 1 : 0;
  of_bout = {};
}

MeasureSamples::Group& MeasureSamples::group_at(const Place& place) {
  Group& group = groups_[{place.day, place.phase}];
  group.has_catch_bouts = group.has_catch_bouts || place.has_catch_bouts;
  if (std::exchange(group.bout, place.bout) != place.bout) group.end_bout();
  return group;
}

void MeasureSamples::add(const Place& place, double value) {
  Group& group = group_at(place);
  const std::size_t arm = place.arm;
  group.of_bout[2 * arm] += value;
  ++group.of_bout[2 * arm + 1];
  group.squares[arm] += value * value;
}

/// The baseline is the opening baseline phase, or else the first day that counts.
MeasureCourse MeasureSamples::course(const MeasureKind& kind) const {
  MeasureCourse course{{}, kind};
  std::vector<double> variances;
  double freedom = 0;
  std::optional<ExperimentPhase> opening;
  bool is_opening = true;
  for (auto [key, group] : groups_) {
    if (key.second.kind == PhaseKind::unknown) continue;
    group.end_bout();
    DayCourse::Point& point = course.points.emplace_back(DayCourse::Point{key.first, key.second});
    const std::optional<double> variance = measure_day(group, kind, point);
    if (!variance) continue;
    is_opening = is_opening &&
                 (!opening || (opening == key.second && key.second.kind == PhaseKind::baseline));
    point.is_baseline = is_opening;
    opening = key.second;
    variances.push_back(*variance);
    freedom += static_cast<double>(point.bouts) - 1;
  }
  if (variances.empty())
    course.why_none =
        fmt::format("No day has a {}{}{}.", kind.noun, course.points.empty() ? "" : ": ",
                    course.points.empty() ? "" : course.points.back().why_none);
  else
    course.estimate(variances, freedom);
  return course;
}

std::string MeasureCourse::summary() const {
  const std::string what =
      next.empty() ? std::string(kind.noun) : "chance that " + next + " follows";
  return text(fmt::format("The {} is {:.1f}{}{} in the baseline", what, baseline,
                          kind.is_percentage ? "" : " ", kind.unit),
              kind.noun, kind.change_unit);
}

}  // namespace syrinx
