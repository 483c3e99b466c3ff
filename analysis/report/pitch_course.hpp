// A syllable's pitch from day to day, with intervals that count neither the renditions of a bout
// nor the bouts of a day as independent. docs/report.md has the method.
#pragma once

#include <deque>

#include "analysis/report/record_scan.hpp"

namespace syrinx {

/// With its 95% interval, whose ends are NaN if there is too little to tell.
struct Estimate {
  double mean, low, high;
};

/// A pitch further than this from its day's median is taken for another harmonic, and left out.
inline constexpr double furthest_pitch_cents = 300;

struct PitchCourse {
  /// One day's renditions within one phase.
  struct Point {
    std::chrono::sys_days day;
    ExperimentPhase phase;
    bool is_baseline = false;
    std::size_t renditions = 0, bouts = 0, left_out = 0;
    Estimate cents{};  ///< From the baseline.
  };
  struct Drift {
    ExperimentPhase phase;
    Estimate cents_a_day;
  };

  std::vector<Point> points;
  std::vector<Drift> drifts;
  double baseline_hz = 0;
  bool has_baseline_phase = false;  ///< If not, the first point stands for one.
  /// Of the days about their phases' trends. With too few days, only bouts make the intervals.
  std::optional<double> day_deviation_cents;
};

class PitchSamples {
 public:
  /// In the order in which they were sung.
  void add(const Rendition& rendition);
  [[nodiscard]] PitchCourse course() const;

 private:
  struct Sample {
    float hz;
    std::uint32_t bout;
  };
  struct Group {
    std::chrono::sys_days day;
    ExperimentPhase phase;
    std::deque<Sample> samples{};
  };

  /// In cents above 1 Hz, with the variance of that mean between bouts.
  static std::pair<PitchCourse::Point, double> summarise(const Group& group);

  std::vector<Group> groups_;
};

/// Student's t for a two-sided 95% interval.
double t_95(std::size_t freedom);

}  // namespace syrinx
