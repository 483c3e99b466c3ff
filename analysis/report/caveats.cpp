#include "analysis/report/caveats.hpp"

#include <fmt/core.h>

namespace syrinx {
namespace {

const std::map<std::string_view, std::string_view>& fault_names() {
  static const std::map<std::string_view, std::string_view> names{
      {"xrun", "Dropouts of the sound card (xruns)"},
      {"gap", "Gaps in the streamed input"},
      {"late_block", "Blocks of input that came too late"},
      {"stray_block", "Blocks of input that were out of place"},
      {"concealed", "Losses of streamed sound that were concealed"},
      {"sound_jump", "Jumps of streamed sound"},
      {"resync", "Jumps of the stream's delay"},
      {"clamp", "Blocks with values out of range"},
      {"howl", "Steps of the guard against howling"},
      {"lost", "Times that the record could not keep something"},
      {"two_senders", "Times that two senders drove the voice by turns"},
      {"device_rewired", "Changes to the daemon's connections in JACK"},
      {"clock_step", "Steps of the computer's clock"}};
  return names;
}

std::string duration_text(double seconds) {
  if (seconds < 120) return fmt::format("{:.1f} s", seconds);
  return seconds < 7200 ? fmt::format("{:.0f} minutes", seconds / 60)
                        : fmt::format("{:.1f} hours", seconds / 3600);
}

}  // namespace

void Caveats::List::add(const LogTime& time, const std::string& what) {
  constexpr std::size_t most_told = 40;
  if (++count <= most_told)
    told.push_back(
        fmt::format("{}: {}.", time.local_text().replace(10, 1, " ").substr(0, 19), what));
}

void Caveats::Bird::open(const LogLine& line, const LogLine& header, const LogTime& time) {
  resume(time);
  was_rehearsed = was_rehearsed || header.value("driver", "") == "rehearsal";
  LogLine now{{"settings", line.at("settings")},
              {"experiment", line.value("experiment", LogLine::object())},
              {"daemon", header}};
  now["daemon"]["rate"] = line.at("rate");
  now["daemon"].erase("time");
  for (const LogLine& change : setup.empty() ? LogLine::array() : LogLine::diff(setup, now)) {
    const std::string path = change.at("path");
    const bool is_new_setting = change.at("op") == "add" && path.starts_with("/settings/");
    if (!is_new_setting)
      changes.add(time, fmt::format("{} became {}", path.substr(1),
                                    change.value("value", LogLine()).dump()));
  }
  setup = std::move(now);
}

void Caveats::Bird::resume(const LogTime& time) {
  if (const std::optional<LogTime> since = std::exchange(absent_since, std::nullopt)) {
    const double seconds = std::max(time.seconds - since->seconds, 0.0);
    absent_s += seconds;
    absences.add(*since, fmt::format("{}, for {}", cause_of_absence, duration_text(seconds)));
  }
}

void Caveats::Bird::take(const LogLine& line, const LogTime& time) {
  const std::string event = line.at("event");
  if (fault_names().contains(event)) ++faults[event];
  if (event == "device_back") resume(time);
  if (event == "device_lost" || event == "end") {
    if (!absent_since) absent_since = time;
    cause_of_absence =
        event == "end" ? "the voice or the daemon was stopped" : "the sound card was lost";
  }
  if (event != "set") return;
  const std::string key = line.at("key");
  if (std::exchange(setup["settings"][key], line.at("value")) != line.at("value"))
    changes.add(time, fmt::format("{} was set to {}", key, line.at("value").dump()));
}

/// A line with no voice is the daemon's, and so of every voice that runs.
void Caveats::on_line(const LogLine& line) {
  const LogTime time = LogTime::parse(line.at("time"));
  if (line.at("event") == "log") header_ = line;
  const std::string voice = line.value("voice", "");
  if (voice.empty()) {
    for (const auto& [each, run] : running_) birds_[each].take(line, time);
    return;
  }
  const auto running = running_.find(voice);
  if (running != running_.end() && line.at("run") == running->second) {
    birds_[voice].take(line, time);
    if (line.at("event") == "end") running_.erase(running);
  } else if (line.contains("experiment")) {
    running_[voice] = line.at("run");
    birds_[voice].open(line, header_, time);
  }
}

void Caveats::on_trial(const Trial& trial) {
  Bird& bird = birds_[trial.start.bird];
  bird.limited_trials += trial.limited_db > 0 ? 1 : 0;
  bird.most_limited_db = std::max(bird.most_limited_db, trial.limited_db);
}

void Caveats::on_record_end(const Path& /*record*/, const LogTime& last) {
  for (const auto& [voice, run] : std::exchange(running_, {})) {
    Bird& bird = birds_[voice];
    if (!bird.absent_since) bird.absent_since = last;
    bird.cause_of_absence = "the record breaks off, as after a crash or a power cut";
  }
}

std::vector<std::string> Caveats::of(const std::string& bird) const {
  const Bird& own = birds_.at(bird);
  std::vector<std::string> all;
  const auto tell = [&](const List& list, const char* of_what) {
    all.insert(all.end(), list.told.begin(), list.told.end());
    if (list.count > list.told.size())
      all.push_back(fmt::format("There were {} more {}.", list.count - list.told.size(), of_what));
  };
  if (own.was_rehearsed) all.emplace_back("Some of this is a rehearsal, which no bird heard.");
  if (own.absences.count > 0)
    all.push_back(
        fmt::format("The experiment did not run for {} in all.", duration_text(own.absent_s)));
  tell(own.absences, "interruptions");
  for (const auto& [event, count] : own.faults)
    all.push_back(fmt::format("{}: {}.", fault_names().at(event), count));
  if (own.limited_trials > 0)
    all.push_back(fmt::format("Trials that the ceiling turned down: {}, by up to {:.1f} dB.",
                              own.limited_trials, own.most_limited_db));
  tell(own.changes, "changes of settings");
  return all;
}

}  // namespace syrinx
