#include "analysis/report/day_model.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <set>

#include "analysis/measure/statistics.hpp"

namespace syrinx {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The shares of the day-to-day variance that may be drift, each as likely as the others.
constexpr std::array drift_shares{0.0, 0.25, 0.6, 1.0};
/// The deviations that are tried start at this share of a day's sampling error, and go up by steps.
constexpr double least_deviation = 0.2, deviation_step = 1.4;
constexpr int deviation_count = 28;
/// Learning levels off, so a phase with so many days gets a bend in its trend.
constexpr std::size_t days_for_a_bend = 5;

/// A level for the baseline, and for each later phase a line or a parabola.
MatrixXd trends_of(const std::vector<DayMean>& days) {
  std::map<std::size_t, std::set<double>> dates;
  for (const DayMean& each : days) dates[each.is_level ? 0 : each.phase].insert(each.day);
  MatrixXd trends(days.size(), 0);
  for (const auto& [phase, own] : dates) {
    const std::size_t terms =
        phase == 0 ? 1 : std::min<std::size_t>(own.size(), own.size() < days_for_a_bend ? 2 : 3);
    const double length = std::max(*own.rbegin() - *own.begin(), 1.0);
    for (std::size_t power = 0; power < terms; ++power) {
      trends.conservativeResize(Eigen::NoChange, trends.cols() + 1);
      for (Index i = 0; i < trends.rows(); ++i) {
        const bool is_own = (days[i].is_level ? 0 : days[i].phase) == phase;
        trends(i, trends.cols() - 1) =
            is_own ? std::pow((days[i].day - *own.begin()) / length, power) : 0;
      }
    }
  }
  return trends;
}

/// A bird can learn most of what it will on a phase's first day, which then lies far off the trend.
/// This is the variance that such a leap gives each day.
VectorXd leaps_of(const std::vector<DayMean>& days) {
  const auto [least, most] = std::ranges::minmax(days, {}, &DayMean::mean);
  VectorXd leaps = VectorXd::Zero(std::ssize(days));
  for (Index i = 1; i < leaps.size(); ++i) {
    if (days[i].phase != days[i - 1].phase) leaps[i] = std::pow(most.mean - least.mean, 2) / 2;
  }
  return leaps;
}

/// The restricted likelihood of the means, whose trends are unknown.
double log_likelihood(const MatrixXd& covariance, const MatrixXd& trends, const VectorXd& means) {
  const Eigen::LLT<MatrixXd> whole(covariance);
  const MatrixXd x = whole.matrixL().solve(trends);
  const MatrixXd y = whole.matrixL().solve(MatrixXd(means));
  const Eigen::LLT<MatrixXd> normal(x.transpose() * x);
  const MatrixXd explained = normal.matrixL().solve(MatrixXd(x.transpose() * y));
  return -whole.matrixLLT().diagonal().array().log().sum() -
         normal.matrixLLT().diagonal().array().log().sum() -
         (y.squaredNorm() - explained.squaredNorm()) / 2;
}

}  // namespace

DayModel::DayModel(std::vector<DayMean> days, bool may_drift) : days_(std::move(days)) {
  constexpr double least_variance = 1e-4;
  for (DayMean& each : days_) each.variance = std::max(each.variance, least_variance);
  weigh_guesses(may_drift);
  if (knows_wander()) {
    const Guess likeliest = std::ranges::max(guesses_, {}, &Guess::chance);
    scatter_ = likeliest.scatter + likeliest.drift;
  }
}

void DayModel::weigh_guesses(bool may_drift) {
  const MatrixXd trends = trends_of(days_);
  const Index count = trends.rows();
  if (count <= trends.cols()) return;
  VectorXd means(count);
  std::vector<double> variances;
  MatrixXd walk(count, count);
  for (Index i = 0; i < count; ++i) {
    means[i] = days_[i].mean - days_[0].mean;
    variances.push_back(days_[i].variance);
    for (Index k = 0; k < count; ++k) walk(i, k) = days_[std::min(i, k)].day - days_[0].day;
  }
  const VectorXd leaps = leaps_of(days_);
  const double least = least_deviation * std::sqrt(quantile(variances, 0.5));
  for (const double share : std::span(drift_shares).first(may_drift ? drift_shares.size() : 1)) {
    for (int step = 0; step < deviation_count; ++step) {
      const double variance = std::pow(least * std::pow(deviation_step, step), 2);
      Guess guess{(1 - share) * variance, share * variance, 0};
      MatrixXd covariance = guess.drift * walk;
      for (Index i = 0; i < count; ++i) covariance(i, i) += variances[i] + guess.scatter;
      const double gradual = log_likelihood(covariance, trends, means);
      covariance.diagonal() += leaps;
      const double sudden = log_likelihood(covariance, trends, means);
      guess.chance = std::max(gradual, sudden) + std::log1p(std::exp(-std::abs(gradual - sudden)));
      if (std::isfinite(guess.chance)) guesses_.push_back(guess);
    }
  }
  if (guesses_.empty()) return;
  const double most = std::ranges::max(guesses_, {}, &Guess::chance).chance;
  double total = 0;
  for (Guess& guess : guesses_) total += guess.chance = std::exp(guess.chance - most);
  for (Guess& guess : guesses_) guess.chance /= total;
}

std::vector<double> DayModel::baseline() const {
  std::vector<double> weights(days_.size());
  std::ranges::transform(days_, weights.begin(), [this](const DayMean& day) {
    return day.is_baseline ? weight_of(day) : 0;
  });
  const double total = std::reduce(weights.begin(), weights.end());
  for (double& weight : weights) weight /= total;
  return weights;
}

std::vector<double> DayModel::slope(std::size_t phase) const {
  std::vector<double> weights(days_.size());
  double total = 0;
  double middle = 0;
  for (std::size_t i = 0; i < days_.size(); ++i) {
    if (days_[i].phase != phase) continue;
    total += weights[i] = weight_of(days_[i]);
    middle += weights[i] * days_[i].day;
  }
  double spread = 0;
  for (std::size_t i = 0; i < days_.size(); ++i) {
    const double away = days_[i].day - middle / total;
    spread += (weights[i] *= away) * away;
  }
  for (double& weight : weights) weight /= spread;
  return weights;
}

double DayModel::sum(std::span<const double> weights) const {
  double sum = 0;
  for (std::size_t i = 0; i < days_.size(); ++i) sum += weights[i] * days_[i].mean;
  return sum;
}

double DayModel::sampling_variance(std::span<const double> weights) const {
  double variance = 0;
  for (std::size_t i = 0; i < days_.size(); ++i)
    variance += weights[i] * weights[i] * days_[i].variance;
  return variance;
}

Estimate DayModel::estimate(std::span<const double> weights) const {
  const double mean = sum(weights);
  if (!knows_wander()) return {mean};
  // A step of the drift counts with the weights of all the days after it.
  double of_scatter = 0;
  double of_drift = 0;
  double after = 0;
  for (std::size_t i = days_.size(); i-- > 0;) {
    of_scatter += weights[i] * weights[i];
    after += weights[i];
    if (i > 0) of_drift += after * after * (days_[i].day - days_[i - 1].day);
  }
  const double sampling = sampling_variance(weights);
  const auto covered_by = [&](double reach) {
    double chance = 0;
    for (const Guess& guess : guesses_) {
      const double variance = sampling + of_scatter * guess.scatter + of_drift * guess.drift;
      chance += guess.chance * std::erf(reach / std::sqrt(2 * variance));
    }
    return chance;
  };
  double too_short = 0;
  double reach = 1e5;
  for (int i = 0; i < 32; ++i) {
    const double middle = (too_short + reach) / 2;
    (covered_by(middle) < 0.95 ? too_short : reach) = middle;
  }
  return {mean, mean - reach, mean + reach};
}

}  // namespace syrinx
