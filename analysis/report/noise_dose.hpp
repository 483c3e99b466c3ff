// The masking noise that each experiment's bird heard: in trials, or set by hand on any voice that
// shares its loudspeaker.
#pragma once

#include <functional>

#include "analysis/report/record_scan.hpp"

namespace syrinx {

class NoiseDose {
 public:
  using Add = std::function<void(const RecordedExperiment&, Date, double seconds, double rms)>;

  explicit NoiseDose(Add add) : add_(std::move(add)) {}

  /// As for a RecordListener.
  void on_line(const LogLine& line, const LocalTime& time, const ScannedRuns& runs);
  void on_record_end(const ScannedRuns& runs, const LocalTime& last);

 private:
  struct Source {
    double trial_rms = 0;
    bool is_heard = true;
    Frame counted = 0, latest = 0;  ///< The frames that have been added up, and seen.
    std::optional<Frame> began{};   ///< Of the present noise, from which its bursts are timed.
  };

  void count_until(Frame frame, RunId id, const ScannedRuns& runs, Date date);

  Add add_;
  std::map<RunId, Source> sources_;
};

}  // namespace syrinx
