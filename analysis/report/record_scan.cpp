#include "analysis/report/record_scan.hpp"

#include <fmt/chrono.h>

#include <cmath>
#include <ctime>
#include <fstream>
#include <nlohmann/json.hpp>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/record/record_folders.hpp"

namespace syrinx {
namespace {

double number_in(const LogLine& line, const char* key) {
  const auto found = line.find(key);
  return found != line.end() && found->is_number() ? found->get<double>() : 0;
}

class RecordScan {
 public:
  RecordScan(const Path& record, std::span<RecordListener* const> listeners,
             std::map<std::string, std::int64_t>& bouts)
      : record_(record), listeners_(listeners), bouts_(bouts), sounds_(record) {}

  /// A sound file can be named after the lines that point into it, so they are indexed first.
  void read(std::vector<std::string>& damage) {
    std::vector<std::pair<Path, std::uintmax_t>> logs;
    for (const Path& log : logs_of(record_)) logs.emplace_back(log, file_size(log));
    for (const auto& [log, bytes] : logs)
      read_log(log, [this](const LogLine& line) { sounds_.add(line); }, damage,
               {SoundIndex::needs, bytes});
    for (const auto& [log, bytes] : logs)
      read_log(log, [this](const LogLine& line) { take_if_whole(line); }, damage,
               {[](std::string_view text) { return !SoundIndex::needs(text); }, bytes});
    for (auto& [number, run] : runs_) {
      pass_on_rendition(run);
      pass_on_trial(run);
    }
    if (unusable_lines_ > 0)
      damage.push_back(fmt::format(
          "{}: {} lines were left out, since they or their run's settings are incomplete",
          record_.string(), unusable_lines_));
    for (RecordListener* listener : listeners_) listener->on_record_end(record_, last_);
  }

 private:
  struct Run {
    double rate = 0;
    ExperimentPhase phase;
    bool trials_are_sung = true;
    std::int64_t logged_bout = 0, bout = 0;
    std::optional<Rendition> rendition;  ///< It waits for the trial that it may begin.
    std::optional<Trial> trial;
    Frame rendition_frame = 0, trial_frame = 0;
  };

  void take_if_whole(const LogLine& line) {
    try {
      take(line);
    } catch (const LogLine::exception&) {
      ++unusable_lines_;
    }
  }

  void take(const LogLine& line) {
    const auto& event = line.at("event").get_ref<const std::string&>();
    now_ = LogTime::parse(line.at("time"));
    if (now_.seconds > last_.seconds) last_ = now_;
    if (event == "log" && line.at("format") > record_format)
      throw BadInput("it is of format {}, and needs a later Syrinx", line["format"].dump());
    const bool is_rendition = event == "rendition" || event == "pitch";
    if ((is_rendition || event == "trial") && !(runs_[line.at("run")].rate > 0))
      ++unusable_lines_;
    else if (is_rendition)
      take_rendition(line);
    else if (event == "trial")
      begin_trial(line);
    else if (event == "trial_end")
      end_trial(line);
    else
      take_other(event, line);
  }

  void take_other(const std::string& event, const LogLine& line) {
    if (event == "phase") runs_[line.at("run")].phase = {line.at("phase"), line.at("kind")};
    if (event == "open" || event == "settings") {
      Run& run = runs_[line.at("run")];
      run.rate = line.at("rate");
      run.trials_are_sung = line.value("/experiment/trigger/on"_json_pointer, "song") == "song";
    }
    for (RecordListener* listener : listeners_) listener->on_line(line);
  }

  Rendition rendition_in(const LogLine& line, Run& run) {
    Rendition made{now_, line.at("voice"), line.value("label", ""), run.phase};
    const std::int64_t bout = line.value("bout", std::int64_t{0});
    if (std::exchange(run.logged_bout, bout) != bout) run.bout = bout > 0 ? ++bouts_[made.bird] : 0;
    const Frame frame = line.at("frame");
    made.bout = run.bout;
    made.syllable = line.value("syllable", 0);
    made.trigger = line.value("trigger", made.label.empty() ? 1 : 0);
    made.pitch_hz = number_in(line, "pitch_hz");
    made.threshold_hz = number_in(line, "threshold_hz");
    made.met = line.value("met", true);
    made.onset_s = static_cast<double>(line.value("onset_frame", frame) - frame) / run.rate;
    made.sung = sounds_.sung(line.at("run"), frame, run.rate);
    made.heard = sounds_.heard(line.at("run"), frame);
    return made;
  }

  void take_rendition(const LogLine& line) {
    Run& run = runs_[line.at("run")];
    pass_on_rendition(run);
    run.rendition = rendition_in(line, run);
    run.rendition_frame = line.at("frame");
  }

  /// A trigger with no pitch rule and no detector logs its trials alone.
  void begin_trial(const LogLine& line) {
    Run& run = runs_[line.at("run")];
    pass_on_trial(run);
    run.trial_frame = line.at("frame");
    if (run.rendition_frame != run.trial_frame) pass_on_rendition(run);
    Trial trial{run.rendition ? *run.rendition : rendition_in(line, run)};
    Rendition& start = trial.start;
    start.phase = run.phase = {line.at("phase"), line.at("kind")};
    start.trial = line.at("trial");
    start.is_catch = line.at("catch");
    start.strength = line.at("strength");
    start.is_hit = !start.is_catch && start.strength > 0;
    start.applied = alteration_in(line.at("applied"));
    if (const auto stimulus = line.find("stimulus"); stimulus != line.end()) {
      start.stimulus = stimulus->at("file");
      trial.stimulus_s = number_in(*stimulus, "frames") / run.rate;
    }
    if (run.rendition || (run.trials_are_sung && start.bout > 0)) run.rendition = start;
    pass_on_rendition(run);
    run.trial = std::move(trial);
  }

  void end_trial(const LogLine& line) {
    Run& run = runs_[line.at("run")];
    if (!run.trial) return;
    run.trial->seconds =
        static_cast<double>(line.at("frame").get<Frame>() - run.trial_frame) / run.rate;
    run.trial->limited_db = number_in(line, "limited_db");
    pass_on_trial(run);
  }

  void pass_on_rendition(Run& run) {
    if (const std::optional<Rendition> rendition = std::exchange(run.rendition, std::nullopt)) {
      for (RecordListener* listener : listeners_) listener->on_rendition(*rendition);
    }
  }

  void pass_on_trial(Run& run) {
    if (const std::optional<Trial> trial = std::exchange(run.trial, std::nullopt)) {
      for (RecordListener* listener : listeners_) listener->on_trial(*trial);
    }
  }

  Path record_;
  std::span<RecordListener* const> listeners_;
  std::map<std::string, std::int64_t>& bouts_;  ///< Each bird's so far.
  SoundIndex sounds_;
  std::map<int, Run> runs_;
  LogTime now_, last_;
  std::size_t unusable_lines_ = 0;
};

}  // namespace

LogTime LogTime::parse(const std::string& utc) {
  std::tm parts{};
  const char* fraction = strptime(utc.c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
  if (fraction == nullptr) throw BadInput("expected a time, got '{}'", printable(utc));
  const std::time_t whole = timegm(&parts);
  localtime_r(&whole, &parts);
  const std::chrono::sys_seconds local{std::chrono::seconds(whole + parts.tm_gmtoff)};
  return {utc, static_cast<double>(whole) + (*fraction == '.' ? std::strtod(fraction, nullptr) : 0),
          static_cast<int>(parts.tm_gmtoff), std::chrono::floor<std::chrono::days>(local)};
}

std::string LogTime::local_text() const {
  const std::int64_t ms = std::llround(std::floor(1000 * seconds));
  const std::tm parts = fmt::gmtime(ms / 1000 + offset_s);
  const int minutes = std::abs(offset_s) / 60;
  return fmt::format("{:%FT%T}.{:03}{}{:02}:{:02}", parts, ms % 1000, offset_s < 0 ? '-' : '+',
                     minutes / 60, minutes % 60);
}

/// A log's first line starts with its time, to the microsecond.
std::vector<Path> records_by_time(std::span<const std::string> folders,
                                  std::vector<std::string>& damage) {
  std::map<std::string, Path> by_first_line;
  for (const std::string& folder : folders) {
    for (const Path& record : records_in(folder)) {
      std::string first_line;
      std::getline(std::ifstream(logs_of(record).front()), first_line);
      if (first_line.empty()) first_line = record;
      const auto [other, is_new] = by_first_line.emplace(first_line, record);
      if (!is_new && !equivalent(other->second, record))
        damage.push_back(fmt::format("{} is a copy of {}, and was left out", record.string(),
                                     other->second.string()));
    }
  }
  std::vector<Path> records;
  records.reserve(by_first_line.size());
  for (const auto& [line, record] : by_first_line) records.push_back(record);
  return records;
}

void scan_records(std::span<const Path> records, std::span<RecordListener* const> listeners,
                  std::vector<std::string>& damage) {
  std::map<std::string, std::int64_t> bouts;
  for (const Path& record : records) RecordScan(record, listeners, bouts).read(damage);
}

}  // namespace syrinx
