// A simulated daemon that is started afresh for each day's song, and the report of its records.
#pragma once

#include <gtest/gtest.h>

#include "analysis/report/report_folder.hpp"
#include "protocol/text.hpp"
#include "server/record/record_writer.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test {

struct DayOptions {
  std::optional<double> gain_db{};
  /// It is called once the daemon has started.
  std::function<void(SimulatedDaemon&)> script{};
  /// It may change a line on its way to the log.
  std::function<void(LogLine&)> edit{};
  std::vector<AcousticPath> room{};
};

/// Takes a simulated daemon's entries to another day.
class DatedRecord final : public RecordSink {
 public:
  DatedRecord(const std::string& folder, int day, std::function<void(LogLine&)> edit)
      : later_(std::chrono::hours(24 * day + 4)),
        edit_(std::move(edit)),
        writer_({folder, 600, "bouts", 0.2, 0.2},
                WallTime(std::chrono::seconds(1800000000)) + later_, {}) {}

  void add(Entry entry) override {
    entry.wall += later_;
    if (auto* line = std::get_if<LogLine>(&entry.what)) {
      line->time += later_;
      if (edit_) edit_(*line);
    }
    writer_.add(std::move(entry));
  }
  [[nodiscard]] Path log() const { return writer_.folder() / "log-000001.jsonl"; }

 private:
  std::chrono::hours later_;
  std::function<void(LogLine&)> edit_;
  RecordWriter writer_;
};

class ReportedDays : public testing::Test {
 protected:
  /// The first experiment's voice has the song from its microphone. Day 0 is 2027-01-15.
  void live_a_day(const Config& config, int day, const Signal& song,
                  const DayOptions& options = {}) {
    DatedRecord record(folder / "records", day, options.edit);
    logs.push_back(record.log());
    Simulation simulation = configured(config);
    simulation.record_sink = &record;
    simulation.records = true;
    simulation.inputs = 1;
    simulation.heard = song.samples;
    simulation.room = options.room;
    VoiceSettings& voice = simulation.policy.named[config.experiments.begin()->first];
    voice.input_sound = 1;
    voice.gain_db = options.gain_db.value_or(voice.gain_db);
    SimulatedDaemon daemon(simulation);
    if (options.script) options.script(daemon);
    daemon.run_until(song.seconds());
    daemon.shut_down();
    daemon.run_until(song.seconds() + 0.1);
  }

  /// By default, of all the days.
  std::vector<ExperimentResult> report(std::vector<std::string> folders = {}) {
    if (folders.empty()) folders = {folder / "records"};
    damage.clear();
    return write_report(find_records(folders, damage), folder / "report", damage);
  }

  /// No cell here holds a comma.
  std::vector<std::map<std::string, std::string>> rows_of(const std::string& table) {
    const std::string text = read_text(folder / ("report/" + table));
    const std::vector<std::string_view> lines = split(text, '\n');
    const std::vector<std::string_view> headings = split(lines[0], ',');
    std::vector<std::map<std::string, std::string>> rows(lines.size() - 2);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::vector<std::string_view> cells = split(lines[i + 1], ',');
      EXPECT_EQ(cells.size(), headings.size());
      for (std::size_t k = 0; k < headings.size(); ++k)
        rows[i][std::string(headings[k])] = cells.at(k);
    }
    return rows;
  }

  Folder folder;
  std::vector<Path> logs;  ///< One for each day.
  std::vector<std::string> damage;
};

}  // namespace syrinx::test
