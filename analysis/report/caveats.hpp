// What in the records could spoil a result.
#pragma once

#include <set>

#include "analysis/report/record_scan.hpp"
#include "server/experiment/experiment_watch.hpp"

namespace syrinx {

class Caveats final : public RecordListener {
 public:
  void on_line(const LogLine& line, const LocalTime& time, const ScannedRuns& runs) override;
  void on_joined(const ScannedRun& run, const LocalTime& time) override;
  void on_rendition(const ScannedRendition& sung) override;
  void on_trial(const ScannedTrial& trial) override;
  void on_record_end(const ScannedRuns& runs, const LocalTime& last) override;

  /// In sentences.
  [[nodiscard]] std::vector<std::string> of(const RecordedExperiment& experiment) const;

 private:
  /// The first few are told, and the rest counted.
  struct List {
    void add(const LocalTime& time, const std::string& what);
    void tell(const char* of_what, std::vector<std::string>& all) const;

    std::vector<std::string> told;
    std::size_t count = 0;
  };
  struct Absence {
    LocalTime since;
    std::string cause;
  };
  struct History {
    void take(const LogLine& line, const LocalTime& time, const ScannedRun& run);
    void leave(const LocalTime& time, std::string cause);
    void take_alarm(const event::Alarm& alarm, const LocalTime& time);
    void resume(const LocalTime& time);
    void note_absence(const Absence& absence, double seconds);

    event::LogBegan daemon;
    event::RunSetup setup;
    VoiceSettings settings;
    std::optional<Absence> absent;
    double absent_s = 0;
    List absences, changes, loop_changes, alarms;
    std::map<std::string, LocalTime> alarms_since;  ///< By cause.
    LoopWatch loop;
    std::map<std::string_view, std::int64_t> faults;
    std::map<Unheard, std::int64_t> unheard_trials;
    std::int64_t limited_trials = 0, masked = 0, last_trial = 0;
    double most_limited_db = 0;
    std::map<Date, std::pair<LocalTime, LocalTime>> ran;  ///< Each day's first and last line.
    std::set<Date> sang;
  };

  /// Returns for how long the card's frames stood still just before this line, if they did.
  std::optional<double> standstill_s(const LogLine& line, const ScannedRuns& runs);

  std::map<const RecordedExperiment*, History> histories_;
  std::map<std::string, const RecordedExperiment*> latest_;  ///< Of each bird, but for tests.
  std::set<const RecordedExperiment*> just_ended_;  ///< With nothing but endings in the log since.
  /// The latest line's time, and the time of frame 0 by that line.
  std::optional<std::pair<double, double>> card_clock_;
};

}  // namespace syrinx
