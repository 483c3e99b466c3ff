#include "analysis/report/pitch_course.hpp"

#include <array>
#include <cmath>

#include "analysis/measure/statistics.hpp"

namespace syrinx {
namespace {

using Points = std::vector<PitchCourse::Point>;

double day_number(const PitchCourse::Point& point) {
  return static_cast<double>(point.day.time_since_epoch().count());
}

Estimate within(double mean, double variance, std::size_t freedom) {
  const double reach = t_95(freedom) * std::sqrt(variance);
  return {mean, mean - reach, mean + reach};
}

/// By least squares, through the days of one phase. A baseline is level.
struct Trend {
  explicit Trend(const Points& days) : is_level(days.front().is_baseline || days.size() == 1) {
    const auto count = static_cast<double>(days.size());
    double mean_day = 0;
    double mean_cents = 0;
    for (const PitchCourse::Point& each : days) {
      mean_day += day_number(each) / count;
      mean_cents += each.cents.mean / count;
    }
    for (const PitchCourse::Point& each : days) {
      spread += std::pow(day_number(each) - mean_day, 2);
      slope += (day_number(each) - mean_day) * (each.cents.mean - mean_cents);
    }
    slope = is_level ? 0 : slope / spread;
    for (const PitchCourse::Point& each : days)
      squares += std::pow(each.cents.mean - mean_cents - slope * (day_number(each) - mean_day), 2);
    freedom = days.size() - (is_level ? 1 : 2);
  }

  bool is_level;
  double slope = 0, spread = 0, squares = 0;
  std::size_t freedom = 0;
};

/// A day that two phases share counts once, for the one with more of its renditions.
std::map<ExperimentPhase, Trend> trends_of(const Points& points) {
  std::map<std::chrono::sys_days, const PitchCourse::Point*> fullest;
  for (const PitchCourse::Point& point : points) {
    const PitchCourse::Point*& kept = fullest[point.day];
    if (kept == nullptr || kept->renditions < point.renditions) kept = &point;
  }
  std::map<ExperimentPhase, Points> days;
  for (const auto& [day, point] : fullest) days[point->phase].push_back(*point);
  std::map<ExperimentPhase, Trend> trends;
  for (const auto& [phase, own] : days) trends.emplace(phase, Trend(own));
  return trends;
}

/// The variance of a day's mean about its trend, and its degrees of freedom.
std::pair<double, std::size_t> pooled(const std::map<ExperimentPhase, Trend>& trends) {
  double squares = 0;
  std::size_t freedom = 0;
  for (const auto& [phase, trend] : trends) {
    squares += trend.squares;
    freedom += trend.freedom;
  }
  return {freedom > 0 ? squares / static_cast<double>(freedom) : 0, freedom};
}

}  // namespace

/// From tables, and past them by Fisher's expansion, which is within 0.002.
double t_95(std::size_t freedom) {
  constexpr std::array<double, 9> table{NAN,   12.706, 4.303, 3.182, 2.776,
                                        2.571, 2.447,  2.365, 2.306};
  if (freedom < table.size()) return table[freedom];
  const auto n = static_cast<double>(freedom);
  return 1.95996 + (2.37227 + (2.8225 + 2.556 / n) / n) / n;
}

void PitchSamples::add(const Rendition& rendition) {
  if (!(rendition.pitch_hz > 0)) return;
  auto group = std::ranges::find_if(groups_.rbegin(), groups_.rend(), [&](const Group& each) {
    return each.day == rendition.time.local_day && each.phase == rendition.phase;
  });
  if (group == groups_.rend()) {
    groups_.push_back({rendition.time.local_day, rendition.phase});
    group = groups_.rbegin();
  }
  group->samples.push_back(
      {static_cast<float>(rendition.pitch_hz), static_cast<std::uint32_t>(rendition.bout)});
}

std::pair<PitchCourse::Point, double> PitchSamples::summarise(const Group& group) {
  std::vector<double> cents;
  cents.reserve(group.samples.size());
  for (const Sample sample : group.samples) cents.push_back(1200 * std::log2(double{sample.hz}));
  const double median = quantile(cents, 0.5);
  PitchCourse::Point point{group.day, group.phase};
  std::map<std::uint32_t, std::pair<double, double>> bouts;  // Each one's sum and count.
  double total = 0;
  for (std::size_t i = 0; i < cents.size(); ++i) {
    if (std::abs(cents[i] - median) > furthest_pitch_cents) continue;
    auto& [sum, count] = bouts[group.samples[i].bout];
    sum += cents[i];
    ++count;
    total += cents[i];
    ++point.renditions;
  }
  point.left_out = cents.size() - point.renditions;
  point.bouts = bouts.size();
  const auto kept = static_cast<double>(point.renditions);
  point.cents.mean = total / kept;
  double squares = 0;
  for (const auto& [number, bout] : bouts)
    squares += std::pow((bout.first - bout.second * point.cents.mean) / kept, 2);
  const auto count = static_cast<double>(point.bouts);
  return {point, point.bouts > 1 ? squares * count / (count - 1) : NAN};
}

PitchCourse PitchSamples::course() const {
  PitchCourse course;
  if (groups_.empty()) return course;
  std::vector<double> variances;
  bool in_baseline = true;
  for (const Group& group : groups_) {
    auto [point, variance] = summarise(group);
    point.is_baseline = in_baseline = in_baseline && group.phase.kind == "baseline";
    course.points.push_back(point);
    variances.push_back(variance);
  }
  const std::map<ExperimentPhase, Trend> trends = trends_of(course.points);
  const auto [day_variance, day_freedom] = pooled(trends);
  if (day_freedom > 0) {
    course.day_deviation_cents = std::sqrt(day_variance);
    for (double& variance : variances) variance = std::fmax(variance, day_variance);
  }
  for (const auto& [phase, trend] : trends) {
    if (!trend.is_level)
      course.drifts.push_back(
          {phase, within(trend.slope, day_variance / trend.spread, day_freedom)});
  }

  course.has_baseline_phase = course.points.front().is_baseline;
  course.points.front().is_baseline = true;
  const auto days = std::ranges::count_if(course.points, &PitchCourse::Point::is_baseline);
  double baseline = 0;
  double baseline_variance = 0;
  for (std::ptrdiff_t i = 0; i < days; ++i) {
    baseline += course.points[i].cents.mean / static_cast<double>(days);
    baseline_variance += variances[i] / static_cast<double>(days * days);
  }
  course.baseline_hz = std::exp2(baseline / 1200);
  const std::size_t baseline_bouts = course.points.front().bouts;
  for (std::size_t i = 0; i < course.points.size(); ++i) {
    PitchCourse::Point& point = course.points[i];
    point.cents = within(point.cents.mean - baseline,
                         variances[i] + (point.is_baseline ? 0 : baseline_variance),
                         day_freedom > 0 ? day_freedom : std::min(point.bouts, baseline_bouts) - 1);
  }
  return course;
}

}  // namespace syrinx
