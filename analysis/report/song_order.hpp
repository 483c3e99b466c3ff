// Which syllable follows which, and how often each is repeated, from day to day.
#pragma once

#include "analysis/report/measure_course.hpp"

namespace syrinx {

class SongOrder {
 public:
  struct Successors {
    std::map<std::string, std::int64_t> counts;
    std::int64_t hidden = 0;  ///< Times that our own sound may have covered what followed.
  };
  using Transitions = std::map<std::string, Successors>;

  void add(const ScannedRendition& sung);

  /// The chances at each branch point, and the count of each syllable that is repeated.
  [[nodiscard]] std::vector<MeasureCourse> courses() const;
  /// Within bouts, from and to. Under training, of the catch bouts alone if there are any.
  [[nodiscard]] const std::map<ExperimentPhase, Transitions>& transitions() const {
    return transitions_;
  }

 private:
  /// One label, sung once or several times in a row.
  struct Run {
    std::string label, context;
    MeasureSamples::Place place;
    int count = 0;
    bool is_hidden = false;    ///< A part of it may be.
    bool ends_masked = false;  ///< Its last syllable may be out of its place.
  };
  struct Syllable {
    void add_next(const MeasureSamples::Place& place, const std::string& label);
    void add_run(const Run& run);
    void borrow_baseline_of(const Syllable& other);

    MeasureSamples never;  ///< What a label would have had that has not followed it yet.
    std::map<std::string, MeasureSamples> chances;
    MeasureSamples repeats;
  };
  using Key = std::pair<std::string, std::string>;  ///< A label and a context.

  std::map<Key, Syllable> syllables_;
  std::map<ExperimentPhase, Transitions> transitions_;
  std::optional<Run> run_;
};

}  // namespace syrinx
