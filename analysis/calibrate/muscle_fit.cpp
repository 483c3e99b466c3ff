#include "analysis/calibrate/muscle_fit.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/measure/statistics.hpp"
#include "server/gesture/correlation_peak.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

constexpr double earliest_lead_ms = -20;
constexpr std::size_t most_points = 8000;
constexpr int reweightings = 8;
/// Smoothed EMG gives one independent value in about this many pitch hops.
constexpr double hops_a_value = 10;

struct Point {
  double ms, hz, beta;
  double hz_per_beta;
  double v = 0;
};

struct ScoredMap {
  MuscleMap map{};
  double error_hz = 0;  ///< The mean of its size.
};

double beta_for(double hz, double gamma) {
  const PitchMap& map = PitchMap::instance();
  return map.beta(std::clamp(hz, map.lowest_hz(gamma), map.highest_hz(gamma)), gamma);
}

Point point_at(double ms, double hz, double gamma, double v = 0) {
  hz = std::min(hz, PitchMap::instance().highest_hz(gamma));
  const double beta = beta_for(hz, gamma);
  return {ms, hz, beta, 0.01 * hz / (beta_for(0.99 * hz, gamma) - beta), v};
}

std::vector<double> all_of(std::span<const Point> points, double Point::* field) {
  std::vector<double> values(points.size());
  std::ranges::transform(points, values.begin(), field);
  return values;
}

/// Iteratively reweighted, towards the least absolute error. It is solved in a centred and scaled
/// v, since a rig's units may be microvolts or counts.
ScoredMap polynomial_through(std::span<const Point> points, bool square = true) {
  const auto count = static_cast<double>(points.size());
  double centre = 0;
  double scale = 1e-30;
  for (const Point& point : points) centre += point.v / count;
  for (const Point& point : points) scale += std::abs(point.v - centre) / count;

  Eigen::Vector3d c = Eigen::Vector3d::Zero();
  double error_hz = INFINITY;
  for (int round = 0; round <= reweightings; ++round) {
    Eigen::Matrix3d normal = 1e-9 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d moments = Eigen::Vector3d::Zero();
    double total_hz = 0;
    for (const Point& point : points) {
      const double u = (point.v - centre) / scale;
      const Eigen::Vector3d terms(1, u, square ? u * u : 0);
      const double off_hz = std::abs(c.dot(terms) - point.beta) * point.hz_per_beta;
      const double weight = point.hz_per_beta * point.hz_per_beta /
                            (round == 0 ? 1 : std::max(off_hz, error_hz / 2 + 1e-3));
      normal.noalias() += weight * terms * terms.transpose();
      moments += weight * point.beta * terms;
      total_hz += off_hz;
    }
    error_hz = total_hz / count;
    if (round < reweightings) c = normal.ldlt().solve(moments);
  }
  const double a2 = c[2] / (scale * scale);
  const double a1 = c[1] / scale - 2 * a2 * centre;
  return {{c[0] - centre * (a1 + a2 * centre), a1, a2, 0, 0, 0}, error_hz};
}

/// With few notes a free parabola follows their noise. This one has only two numbers to fit: it is
/// the nearest, over a little more than the activity seen, to a pitch that is linear in v.
ScoredMap parabola_of_a_line(std::span<const Point> points, double gamma) {
  std::vector<Point> in_hz(points.begin(), points.end());
  for (Point& point : in_hz) point = {point.ms, point.hz, point.hz, 1, point.v};
  const ScoredMap line = polynomial_through(in_hz, false);
  const auto [least, most] = std::ranges::minmax(all_of(points, &Point::v));
  std::vector<Point> along;
  for (int i = -5; i <= 25; ++i) {
    const double v = std::lerp(least, most, i / 20.0);
    if (const double hz = line.map.beta(v); hz > lowest_pitch_hz)
      along.push_back(point_at(0, hz, gamma, v));
  }
  return {along.size() > 3 ? polynomial_through(along).map : polynomial_through(points, false).map,
          line.error_hz};
}

/// What one more number that is fitted must take off the error, as a factor, by the Bayesian
/// criterion.
double price_of_a_number(std::size_t notes) {
  const double values = std::max(static_cast<double>(notes) / hops_a_value, 3.0);
  return std::exp(std::log(values) / values);
}

ScoredMap candidate_at(double lead_ms, std::span<const float> activity, std::vector<Point>& points,
                       double gamma) {
  for (Point& point : points) point.v = value_at(activity, point.ms - lead_ms);
  const ScoredMap simple = parabola_of_a_line(points, gamma);
  ScoredMap free = polynomial_through(points);
  free.error_hz *= price_of_a_number(points.size());
  const auto [least, most] = std::ranges::minmax(all_of(points, &Point::v));
  const auto slope = [&](double v) { return free.map.a1 + 2 * free.map.a2 * v; };
  const bool turns = slope(std::lerp(least, most, 0.1)) * slope(std::lerp(least, most, 0.9)) < 0;
  ScoredMap better = free.error_hz < simple.error_hz && !turns ? free : simple;
  better.map.lead_s = lead_ms / 1000;
  return better;
}

/// Steady notes fit every lead alike, so a longer one must be a little better.
ScoredMap best_between(double from_ms, double to_ms, std::span<const float> activity,
                       std::vector<Point>& points, double gamma, const LeadCost& other_error_hz) {
  const double price = price_of_a_number(points.size());
  ScoredMap best;
  double least_cost = INFINITY;
  const auto search = [&](double first_ms, double last_ms, double step_ms) {
    for (int i = 0; first_ms + i * step_ms <= last_ms; ++i) {
      const double lead_ms = first_ms + i * step_ms;
      ScoredMap candidate = candidate_at(lead_ms, activity, points, gamma);
      if (other_error_hz) candidate.error_hz += other_error_hz(lead_ms);
      const double cost = candidate.error_hz * std::pow(price, std::abs(lead_ms) / 20);
      if (cost >= least_cost) continue;
      least_cost = cost;
      best = candidate;
    }
  };
  search(from_ms, to_ms, 2);
  const double coarse_ms = std::round(1000 * best.map.lead_s);
  search(std::max(coarse_ms - 2, from_ms), std::min(coarse_ms + 2, to_ms), 0.25);
  return best;
}

double scatter_of(std::vector<double> values) {
  const double median = quantile(values, 0.5);
  for (double& value : values) value = std::abs(value - median);
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

/// The map may go on past the activity that was seen, for as long as it keeps its direction and
/// gives a pitch that a bird could sing.
void bound(MuscleMap& map, std::span<const Point> points, double gamma) {
  constexpr int steps = 1000;
  constexpr double reach = 4;
  const std::vector<double> activities = all_of(points, &Point::v);
  const double low = quantile(activities, 0.02);
  const double high = quantile(activities, 0.98);
  const double middle = quantile(activities, 0.5);
  const double direction = map.beta(high) - map.beta(low);
  const double loosest = beta_for(lowest_pitch_hz, gamma);
  const double tightest = beta_for(highest_pitch_hz, gamma);
  const auto limit = [&](double step) {
    double v = middle;
    for (int i = 0; i < steps; ++i, v += step) {
      const double next = map.beta(v + step);
      const bool seen = v + step > low && v + step < high;
      if (next > loosest || next < tightest ||
          (!seen && (next - map.beta(v)) * step * direction <= 0))
        break;
    }
    return v;
  };
  const double step = reach * std::max(high - low, std::abs(middle)) / steps;
  map.least = limit(-step);
  map.most = limit(step);
}

/// Whether `y` both rises and falls along `x`, by more than it scatters.
bool turns_back(std::vector<Point> points, double Point::* x, double Point::* y) {
  constexpr std::size_t bins = 6;
  constexpr double notable = 0.3;  // Of the whole span.
  if (points.size() < 10 * bins) return false;
  std::ranges::sort(points, {}, x);
  std::vector<double> medians;
  double scatter = 0;
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const std::vector<double> ys =
        all_of(std::span(points).subspan(bin * (points.size() / bins), points.size() / bins), y);
    medians.push_back(quantile(ys, 0.5));
    scatter += scatter_of(ys) / bins;
  }
  double rise = 0;
  double fall = 0;
  for (std::size_t from = 0; from < bins; ++from) {
    for (std::size_t to = from; to < bins; ++to) {
      rise = std::max(rise, medians[to] - medians[from]);
      fall = std::max(fall, medians[from] - medians[to]);
    }
  }
  return std::min(rise, fall) > std::max(notable * std::max(rise, fall), 2 * scatter);
}

}  // namespace

MuscleFit fit_muscle(std::span<const float> activity, std::span<const Sung> notes, double gamma,
                     const LeadCost& other_error_hz, std::optional<double> held_lead_ms) {
  std::vector<Point> points;
  for (std::size_t i = 0; i < notes.size(); i += notes.size() / most_points + 1)
    points.push_back(point_at(static_cast<double>(notes[i].ms), notes[i].hz, gamma));
  const ScoredMap lagging =
      best_between(earliest_lead_ms, -2, activity, points, gamma, other_error_hz);
  ScoredMap best = best_between(0, 1000 * longest_lead_s, activity, points, gamma, other_error_hz);
  const bool lags =
      lagging.error_hz * std::pow(price_of_a_number(points.size()), 4) < 0.75 * best.error_hz;
  best = candidate_at(held_lead_ms.value_or(1000 * best.map.lead_s), activity, points, gamma);
  bound(best.map, points, gamma);
  const double explained = 1 - best.error_hz / (scatter_of(all_of(points, &Point::hz)) + 1e-9);
  return {best.map, std::max(explained, 0.0),
          !turns_back(points, &Point::v, &Point::hz) && !turns_back(points, &Point::hz, &Point::v),
          lags};
}

std::vector<double> during(std::span<const Sung> notes, std::span<const float> activity,
                           double lead_ms) {
  std::vector<double> activities(notes.size());
  std::ranges::transform(notes, activities.begin(), [&](Sung note) {
    return value_at(activity, static_cast<double>(note.ms) - lead_ms);
  });
  return activities;
}

}  // namespace syrinx
