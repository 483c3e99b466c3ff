// Which runs belong together. An experiment is a bird, a rule and a schedule, until its phase goes
// back.
#pragma once

#include <deque>

#include "analysis/report/local_time.hpp"
#include "server/record/log_event.hpp"

namespace syrinx {

struct RecordedExperiment {
  /// Whether a time is too far from its own to belong to it.
  [[nodiscard]] bool is_far_from(const LocalTime& time) const;

  std::string bird;
  int number;  ///< Among its bird's, counting from 1.
  // Of its latest run.
  event::LogBegan daemon;
  event::RunSetup setup;
  std::size_t phase;
  LocalTime first, last;
  /// Why it is not the one before it; or empty for its bird's first.
  std::string why_new{};
};

class ExperimentList {
 public:
  /// The experiment that a run carries on in that phase, or a new one. The run must have a design.
  RecordedExperiment& join(const std::string& bird, const event::LogBegan& daemon,
                           const event::RunSetup& setup, std::size_t phase, const LocalTime& time);

  /// In the order in which they began.
  [[nodiscard]] const std::deque<RecordedExperiment>& all() const { return all_; }
  /// Whether it is a day or two that lie far in time from a longer one of the same design.
  [[nodiscard]] bool is_misdated(const RecordedExperiment& experiment) const;

 private:
  std::deque<RecordedExperiment> all_;
};

}  // namespace syrinx
