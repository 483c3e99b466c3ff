#include "server/record/progress_keeper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <ranges>
#include <set>

#include "protocol/text.hpp"
#include "server/disk/shallow_json.hpp"

namespace syrinx {
namespace {

Path backup_of(const Path& path) { return path.string() + ".backup"; }

std::string schedule_of(const std::string& voice, const ExperimentConfig& experiment) {
  std::string schedule = voice + ":";
  for (const Phase& phase : experiment.phases) schedule += " " + std::string(name_of(phase.kind));
  return schedule;
}

std::set<Path> entries_of(const Path& folder, std::string_view start) {
  std::set<Path> paths;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) {
    if (entry.path().filename().string().starts_with(start)) paths.insert(entry);
  }
  return paths;
}

/// The last two logs of the record before this one.
std::vector<Path> last_logs_before(const Path& record) {
  const std::set<Path> records = entries_of(record.parent_path(), "2");
  const auto own = records.find(record);
  if (own == records.end() || own == records.begin()) return {};
  const std::set<Path> logs = entries_of(*std::prev(own), "log-");
  return {std::prev(logs.end(), std::min<std::ptrdiff_t>(std::ssize(logs), 2)), logs.end()};
}

}  // namespace

ProgressKeeper::ProgressKeeper(const std::string& voice, Path path, RecordSink& sink,
                               const Path& record)
    : path_(std::move(path)), sink_(&sink) {
  try {
    check_writable(path_);
    lock_.emplace(path_);
  } catch (const BadInput& error) {
    throw BadInput("voice {}: {}; the experiment's state_file can name another place", voice,
                   error.what());
  }
  try {
    state = read_state(path_);
  } catch (const RuinedState& error) {
    if (!exists(backup_of(path_)))
      throw RuinedState("{}; put back a copy of it, or remove it to start from the first trial",
                        error.what());
    state = read_state(backup_of(path_));
    recovery = path_.string() + " was ruined, so the experiment carries on from its backup";
  }
  if (!state.schedule.empty() && !record.empty()) catch_up_with_log(voice, record);
}

/// A daemon that was killed may have logged trials that it had not saved.
void ProgressKeeper::catch_up_with_log(const std::string& voice, const Path& record) {
  ExperimentProgress progress = state.progress;
  const std::string of_voice = fmt::format(R"("voice":"{}")", voice);
  bool is_test = false;
  for (const Path& log : last_logs_before(record)) {
    std::ifstream file(log);
    for (std::string line; std::getline(file, line);) {
      if (line.starts_with(R"({"event":"stop")")) return;
      if (line.find(of_voice) == std::string::npos) continue;
      if (line.find(R"("experiment":)") != std::string::npos)
        is_test = line.find(R"("test":true)") != std::string::npos;
      if (is_test || !line.starts_with(R"({"event":"trial",)")) continue;
      try {
        const auto trial = parse_shallow<nlohmann::ordered_json>(line);
        if (trial.at("trial") != progress.trials + 1) continue;
        ++progress.trials;
        ++progress.session_trials;
        if (trial.at("phase") == progress.phase + 1) ++progress.phase_trials;
      } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the report tells of it
      }
    }
  }
  state.progress = progress;
}

void ProgressKeeper::check_schedule(const std::string& voice,
                                    const ExperimentConfig& experiment) const {
  if (state.schedule.empty()) return;
  const std::string schedule = schedule_of(voice, experiment);
  const std::vector<std::string_view> saved = split(state.schedule, ' ');
  const std::vector<std::string_view> wanted = split(schedule, ' ');
  const std::size_t reached = std::min(saved.size(), state.progress.phase + 2);
  if (wanted.size() >= reached &&
      std::ranges::equal(std::span(saved).first(reached), std::span(wanted).first(reached)))
    return;
  throw BadInput(
      "{} holds the progress of the schedule '{}', but the schedule is now '{}': keep the phases "
      "that have begun, or remove that file to start from the first trial",
      path_.string(), printable(state.schedule), schedule);
}

std::size_t ProgressKeeper::fit_to(const std::string& voice, const ExperimentConfig& experiment) {
  state.schedule = schedule_of(voice, experiment);
  state.progress.phase = std::min(state.progress.phase, experiment.phases.size());
  has_news_ = true;
  return state.fit_to(experiment);
}

void ProgressKeeper::add(const event::Rendition& rendition, const ExperimentConfig& experiment) {
  if (rendition.trigger == 0) return;
  SavedRule& rule = state.rules[rendition.trigger - 1];
  rule.today.add(rendition);
  has_news_ = true;
  const double value = rendition.feature == Feature::pitch
                           ? rendition.measure(Feature::pitch).value_or(0)
                           : rendition.remembered;
  if (value == 0) return;
  ThresholdMemory& memory = rule.memory;
  if (memory.values.size() >= experiment.triggers[rendition.trigger - 1].window)
    memory.values.erase(memory.values.begin());
  memory.values.push_back(static_cast<float>(value));
  memory.held = rendition.held;
}

void ProgressKeeper::add(const event::Advanced& advanced, double time_s) {
  constexpr double news_interval_s = 1.5;
  constexpr double backup_interval_s = 60;
  const ExperimentProgress before = std::exchange(state.progress, advanced.progress);
  if (before.day != state.progress.day) {
    for (SavedRule& rule : state.rules) rule.today = {.threshold = rule.today.threshold};
  }
  has_news_ = has_news_ || before.trials != state.progress.trials ||
              before.sung_today != state.progress.sung_today;
  if (advanced.is_last || before.phase != state.progress.phase ||
      before.day != state.progress.day || std::abs(time_s - backed_up_s_) >= backup_interval_s) {
    saved_s_ = backed_up_s_ = time_s;
    save();
  } else if (has_news_ && sink_ != nullptr && std::abs(time_s - saved_s_) >= news_interval_s) {
    saved_s_ = time_s;
    has_news_ = false;
    sink_->add({0, {}, entry::Save{path_, state_text(state)}});
  }
}

void ProgressKeeper::save() {
  has_news_ = false;
  if (sink_ == nullptr) return;
  for (const Path& path : {path_, backup_of(path_)})
    sink_->add({0, {}, entry::Save{path, state_text(state)}});
}

}  // namespace syrinx
