// What in the records could spoil a result.
#pragma once

#include <nlohmann/json.hpp>

#include "analysis/report/record_scan.hpp"

namespace syrinx {

class Caveats final : public RecordListener {
 public:
  void on_line(const LogLine& line) override;
  void on_trial(const Trial& trial) override;
  void on_record_end(const Path& record, const LogTime& last) override;

  /// In sentences.
  [[nodiscard]] std::vector<std::string> of(const std::string& bird) const;
  /// Of its latest run: the `settings`, the `experiment` and the `daemon`.
  [[nodiscard]] const LogLine& setup_of(const std::string& bird) const {
    return birds_.at(bird).setup;
  }

 private:
  /// The first few are told, and the rest counted.
  struct List {
    void add(const LogTime& time, const std::string& what);

    std::vector<std::string> told;
    std::size_t count = 0;
  };
  struct Bird {
    void open(const LogLine& line, const LogLine& header, const LogTime& time);
    void take(const LogLine& line, const LogTime& time);
    void resume(const LogTime& time);

    LogLine setup = LogLine::object();
    std::optional<LogTime> absent_since;
    std::string cause_of_absence;
    double absent_s = 0;
    List absences, changes;
    std::map<std::string, std::int64_t> faults;
    std::int64_t limited_trials = 0;
    double most_limited_db = 0;
    bool was_rehearsed = false;
  };

  std::map<std::string, Bird> birds_;
  std::map<std::string, int> running_;  ///< The run that has each bird's experiment.
  LogLine header_ = LogLine::object();
};

}  // namespace syrinx
