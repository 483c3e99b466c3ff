// A syllable's pitch from day to day, with intervals that count neither the renditions of a bout
// nor the bouts of a day as independent. docs/report.md has the method.
#pragma once

#include <compare>
#include <map>
#include <optional>
#include <vector>

#include "analysis/report/estimate.hpp"
#include "analysis/report/local_time.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {

struct ExperimentPhase {
  auto operator<=>(const ExperimentPhase&) const = default;

  std::size_t number = 0;
  PhaseKind kind = PhaseKind::unknown;
};

struct PitchCourse {
  /// One day's renditions within one phase.
  struct Point {
    Date day;
    ExperimentPhase phase;
    bool is_baseline = false;
    std::size_t renditions = 0, bouts = 0, left_out = 0;
    Estimate cents{};             ///< From the baseline. It has no mean if the day does not count.
    std::string_view why_none{};  ///< Why it does not.
    Estimate without_drift{};     ///< The same, if the pitch has no slow drift of its own.
  };
  struct Drift {
    ExperimentPhase phase;
    Estimate cents_a_day, without_drift;
  };

  /// The latest that counts, or null.
  [[nodiscard]] const Point* last() const;
  /// In sentences: where it ended, and how fast it moved; or why that cannot be said.
  [[nodiscard]] std::string text() const;

  std::string why_none{};  ///< Why there is no pitch at all, if there is none.
  std::vector<Point> points{};
  std::vector<Drift> drifts{};
  std::vector<double> notes_hz{};   ///< In the baseline, the most sung first.
  bool has_baseline_phase = false;  ///< If not, the first day stands for one.
  bool knows_wander = false;        ///< If not, only bouts make the intervals.
  /// Of each trial that had any: its renditions' departures from their day's mean, and how many.
  std::map<std::int64_t, std::pair<double, double>> in_trials{};
};

class PitchSamples {
 public:
  struct Sample {
    double hz;  ///< 0 if it had no pitch.
    std::int64_t bout;
    std::int64_t trial = 0;  ///< The serial of the one that ran at its onset, or 0.
    bool is_catch = false;   ///< Whether it began a catch trial, or fell in one.
  };

  void add(Date day, ExperimentPhase phase, const Sample& sample);
  /// One that our own sound lay over. Under a pitch rule, which ones it does depends on the pitch.
  void add_masked(Date day, ExperimentPhase phase, bool under_pitch_rule);
  /// A kind of syllable has a pitch only if much of it keeps to its notes. Where all kinds are
  /// `mixed`, a few steady ones suffice.
  [[nodiscard]] PitchCourse course(bool mixed) const;
  /// The same baseline, and after it the renditions of catch trials alone.
  [[nodiscard]] PitchSamples catch_trials() const;

  struct Group {
    struct Place {
      std::uint32_t bout, trial;
      bool is_catch;
    };

    std::vector<float> cents{};  ///< Above 1 Hz.
    std::vector<Place> places{};
    std::size_t unpitched = 0, masked = 0;
    bool is_masked_by_pitch = false;
  };
  using Groups = std::map<std::pair<Date, ExperimentPhase>, Group>;

 private:
  Groups groups_;
};

}  // namespace syrinx
