// A syllable's pitch from day to day, with intervals that count neither the renditions of a bout
// nor the bouts of a day as independent. docs/report.md has the method.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "analysis/report/day_course.hpp"

namespace syrinx {

/// In cents.
struct PitchCourse : DayCourse {
  /// In sentences: where it ended, and how fast it moved; or why that cannot be said.
  [[nodiscard]] std::string summary() const;

  std::vector<double> notes_hz{};  ///< In the baseline, the most sung first.
  /// Of each trial that had any: its renditions' departures from their day's mean, and how many.
  std::map<std::int64_t, std::pair<double, double>> in_trials{};
};

class PitchSamples {
 public:
  struct Sample {
    double hz;  ///< 0 if it had no pitch.
    std::int64_t bout;
    std::int64_t trial = 0;  ///< The serial of the one that ran at its onset, or 0.
    bool is_catch = false;   ///< Whether it is of a catch trial or bout, and so a fair sample.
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
  using Groups = DayGroups<Group>;

  void borrow_baseline_of(const PitchSamples& other) { borrow_baseline(groups_, other.groups_); }

 private:
  Groups groups_;
};

}  // namespace syrinx
