#include "analysis/calibrate/history_fit.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "analysis/measure/statistics.hpp"

namespace syrinx {
namespace {

constexpr Eigen::Index windows = history_edges_ms.size() - 1;
using Windows = Eigen::Matrix<double, windows, 1>;
using WindowRows = Eigen::Matrix<double, Eigen::Dynamic, windows>;

constexpr std::size_t most_rows = 40000;
constexpr int history_rounds = 8;
/// The ridge weighs as much as this many milliseconds of song, so it matters less as they grow.
constexpr double ridge_ms = 4;
/// At rest, the loudness is at least this far under 0, so that chance does not make it sing.
constexpr double resting_margin = 0.1;
/// Pitch may go this factor beyond the notes that were seen.
constexpr double pitch_reach = 1.15;

struct Line {
  Windows slopes;
  double intercept;
};

struct Rows {
  WindowRows terms;
  Eigen::VectorXd targets;
};

template <class Moment, class Target>
Rows rows_of(const MuscleTrace& trace, std::span<const Moment> moments, Target target) {
  const std::size_t stride = moments.size() / most_rows + 1;
  const auto count = static_cast<Eigen::Index>((moments.size() + stride - 1) / stride);
  Rows rows{WindowRows(count, windows), Eigen::VectorXd(count)};
  for (Eigen::Index i = 0; i < count; ++i) {
    const Moment moment = moments[i * stride];
    const HistoryTerms terms = history_at(trace, moment.ms);
    rows.terms.row(i) = Eigen::Map<const Windows>(&terms[1]);
    rows.targets[i] = target(moment);
  }
  return rows;
}

/// The line that has this value where every window is at `pivot`.
Line ridge_through(const Rows& rows, const Eigen::VectorXd& weights, const Windows& pivot,
                   double value) {
  const WindowRows centred = rows.terms.rowwise() - pivot.transpose();
  const WindowRows weighted = centred.array().colwise() * weights.array();
  Eigen::Matrix<double, windows, windows> normal = weighted.transpose().lazyProduct(centred);
  normal.diagonal().array() += ridge_ms * normal.diagonal().mean() / weights.sum() + 1e-300;
  const Windows slopes = normal.ldlt().solve(
      weighted.transpose().lazyProduct((rows.targets.array() - value).matrix()));
  return {slopes, value - slopes.dot(pivot)};
}

Line ridge(const Rows& rows, const Eigen::VectorXd& weights) {
  return ridge_through(rows, weights, rows.terms.transpose().lazyProduct(weights) / weights.sum(),
                       rows.targets.dot(weights) / weights.sum());
}

Eigen::ArrayXd foretold(const Rows& rows, const Line& line) {
  return rows.terms.lazyProduct(line.slopes).array() + line.intercept;
}

HistoryTerms weights_of(const Line& line) {
  HistoryTerms weights{line.intercept};
  std::ranges::copy(line.slopes, weights.begin() + 1);
  return weights;
}

/// Any value under 0 is silence, so a pause that the line already puts there is no error.
Line loudness_line(const Rows& rows, double resting_v) {
  const Windows resting = Windows::Constant(std::sqrt(resting_v));
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(rows.targets.size());
  Line line{};
  for (int round = 0; round < history_rounds; ++round) {
    line = ridge(rows, weights);
    if (line.intercept + line.slopes.dot(resting) > -resting_margin)
      line = ridge_through(rows, weights, resting, -resting_margin);
    line.intercept = std::min(line.intercept, -resting_margin);
    weights = (rows.targets.array() > 0 || foretold(rows, line) > 0).cast<double>().max(1e-3);
  }
  return line;
}

/// Reweighted towards the least absolute error, so that a few wrong pitches count for little.
Line pitch_line(const Rows& rows) {
  Line line = ridge(rows, Eigen::VectorXd::Ones(rows.targets.size()));
  for (int round = 0; round < history_rounds; ++round) {
    const Eigen::ArrayXd errors = (foretold(rows, line) - rows.targets.array()).abs();
    line = ridge(rows, errors.max(errors.mean() / 2 + 1e-9).inverse());
  }
  return line;
}

}  // namespace

std::vector<Loud> loudness_in(const Analysis& song, std::span<const Span> segments,
                              const std::function<bool(std::int64_t ms)>& has_turn) {
  constexpr std::int64_t before_ms = 40;
  // A voice takes this long to follow a change of loudness, so it must be told that much sooner.
  constexpr std::int64_t voice_lag_ms = 2;
  std::vector<bool> sounding(song.ms());
  for (const Span sound : song.sounds)
    std::fill(sounding.begin() + sound.first_ms, sounding.begin() + sound.last_ms, true);
  std::int64_t stride = 1;
  for (const Span segment : segments)
    stride += (std::min(segment.last_ms, song.ms()) - segment.first_ms) / std::int64_t{most_rows};
  const float background = Levels(song.envelope).background;
  std::vector<Loud> moments;
  for (const Span segment : segments) {
    for (std::int64_t ms = std::max<std::int64_t>(segment.first_ms - before_ms, 0);
         ms < std::min(segment.last_ms, song.ms()); ms += stride) {
      if (ms < segment.first_ms && sounding[ms]) continue;
      const float power = sounding[ms] && has_turn(ms) ? song.envelope[ms] - background : 0;
      moments.push_back({ms - voice_lag_ms, std::sqrt(std::max(power, 0.0F) / song.loud)});
    }
  }
  return moments;
}

HistoryTerms history_at(const MuscleTrace& trace, std::int64_t ms) {
  ms = std::clamp<std::int64_t>(ms, 0, std::ssize(trace.rectified) - 1);
  MuscleHistory::Past past{};
  for (std::int64_t ago = 0; ago < std::min(ms, std::ssize(past)); ++ago)
    past[ago] = trace.rectified[ms - ago];
  return MuscleHistory(past).terms(trace.scales[ms]);
}

HistoryMap fit_history(const MuscleTrace& trace, std::span<const Loud> moments,
                       std::span<const Sung> notes) {
  const double resting_v = std::max(quantile(trace.activity, 0.05), 0.0);
  std::vector<double> pitches(notes.size());
  std::ranges::transform(notes, pitches.begin(), &Sung::hz);
  return {
      weights_of(
          loudness_line(rows_of(trace, moments, [](Loud loud) { return loud.share; }), resting_v)),
      weights_of(pitch_line(rows_of(trace, notes, [](Sung note) { return std::sqrt(note.hz); }))),
      quantile(pitches, 0.02) / pitch_reach, quantile(pitches, 0.98) * pitch_reach};
}

}  // namespace syrinx
