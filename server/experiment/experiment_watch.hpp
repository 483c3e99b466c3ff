// Notices an experiment that cannot work: a bird whose every rendition meets a rule cannot
// learn to escape, and nor can one that does not hear its trials, or hears another's.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/experiment/trial_event.hpp"

namespace syrinx {

/// Holds the trials that come back in the microphone against the first that did.
class LoopWatch {
 public:
  /// Returns whether a warning has begun, or has another cause.
  bool add(const event::TrialHeard& heard);
  /// Empty while all is well.
  [[nodiscard]] std::string warning() const;

 private:
  enum class Cause : std::uint8_t { none, unheard, delay, level };
  struct Course {
    void add(double value);
    [[nodiscard]] double change() const { return first ? latest - *first : 0; }

    std::deque<double> values;
    std::optional<double> first;  ///< A median of several, as is the latest.
    double latest = 0;
  };

  Course ms_, gain_db_;
  std::size_t unheard_ = 0;
  Cause cause_ = Cause::none;
};

/// Not for the integrator thread. An `add` that returns true has made a new finding.
class ExperimentWatch {
 public:
  bool add(const event::Rendition& rendition);
  bool add(const event::Trial& trial);
  void add(const event::TrialHeard& heard) { loop_.add(heard); }
  /// With the voice whose microphone has heard a trial.
  void add_crosstalk(const std::string& voice) { heard_by_ = voice; }

  struct Finding {
    std::string_view cause;
    std::string text;
  };
  /// None while all is well.
  [[nodiscard]] std::vector<Finding> findings() const;
  /// Those in one sentence.
  [[nodiscard]] std::string warning() const;

 private:
  std::map<int, std::int64_t> runs_;  ///< Of renditions that met each trigger's rule.
  std::int64_t unjudged_run_ = 0;
  Unheard unheard_ = Unheard::no;
  LoopWatch loop_;
  std::string heard_by_;
};

}  // namespace syrinx
