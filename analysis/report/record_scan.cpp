#include "analysis/report/record_scan.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include <deque>
#include "analysis/record/log_reader.hpp"

namespace syrinx {

class RecordScan::OneRecord {
 public:
  OneRecord(RecordScan& scan, const RecordFiles& record, std::span<RecordListener* const> listeners)
      : scan_(scan), record_(record), listeners_(listeners), sounds_(record) {}

  /// A sound file can be named after the lines that point into it, so they are indexed first.
  void read() {
    LogReader reader(record_, scan_.texts_, scan_.damage_);
    reader.read_files([this](const LogLine& line) { sounds_.add(line); });
    reader.read([this](const LogLine& line) { take(line); });
    for (auto& [id, own] : progress_) pass_on_trials(own, never);
    if (orphans_ > 0)
      scan_.damage_.push_back(fmt::format(
          "{}: {} renditions and trials were left out, for want of their run's settings",
          record_.folders.front().string(), orphans_));
    for (RecordListener* listener : listeners_) listener->on_record_end(runs_, now_);
  }

 private:
  struct Progress {
    RecordedExperiment* experiment = nullptr;
    std::int64_t logged_bout = 0, bout = 0;
    /// It waits for its end, and for the rendition that began it.
    std::optional<ScannedTrial> trial{};
    /// Those before it, with their first frames. They wait to be heard in the microphone.
    std::deque<std::pair<Frame, ScannedTrial>> earlier{};
    Frame trial_first = 0, trial_end = never;
  };

  void take(const LogLine& line) {
    now_ = {line.time, scan_.zone_};
    for (RecordListener* listener : listeners_) listener->on_line(line, now_, runs_);
    if (const auto* file = line.as<event::FileBegan>();
        file != nullptr && runs_.contains(line.run)) {
      for (RecordListener* listener : listeners_)
        listener->on_file(record_.path_of(file->path), line, runs_.at(line.run));
    }
    if (const auto* heading = line.as<event::LogBegan>()) daemon_ = *heading;
    if (const event::RunSetup* setup = line.setup()) {
      runs_.try_emplace(line.run, ScannedRun{line.voice, *setup, *setup->settings});
      return;
    }
    const auto found = runs_.find(line.run);
    if (scan_.only_bird_.empty() || line.voice == scan_.only_bird_) take_of_experiment(line, found);
    if (found == runs_.end()) return;
    if (const auto* changed = line.as<event::Changed>())
      found->second.settings.apply(changed->assignment);
    if (line.as<event::RunEnded>() == nullptr) return;
    pass_on_trials(progress_[line.run], never);
    progress_.erase(line.run);
    runs_.erase(found);
  }

  void take_of_experiment(const LogLine& line, ScannedRuns::iterator found) {
    const auto* rendition = line.as<event::Rendition>();
    const auto* trial = line.as<event::Trial>();
    if (found == runs_.end() || !found->second.setup.experiment || found->second.setup.rate <= 0)
      orphans_ += rendition != nullptr || trial != nullptr ? 1 : 0;
    else if (rendition != nullptr)
      take_rendition(line, *rendition, found->second);
    else if (trial != nullptr)
      begin_trial(line, *trial, found->second);
    else if (const auto* ended = line.as<event::TrialEnded>())
      end_trial(line, *ended, found->second);
    else if (const auto* heard = line.as<event::TrialHeard>())
      take_echo(*heard, progress_[line.run]);
    else if (line.as<event::StimulusCut>() != nullptr)
      cut_stimulus(line, found->second);
    else if (const auto* began = line.as<event::PhaseBegan>())
      keep_to_experiment(line.run, found->second, began->phase);
  }

  Progress& keep_to_experiment(RunId id, ScannedRun& run, std::size_t phase) {
    Progress& own = progress_[id];
    if (own.experiment == nullptr || own.experiment->is_far_from(now_)) {
      event::LogBegan daemon = daemon_;
      if (run.setup.experiment->is_test) daemon.driver = "rehearsal";
      run.experiment = own.experiment =
          &scan_.experiments_.join(run.voice, daemon, run.setup, phase, now_);
      for (RecordListener* listener : listeners_) listener->on_joined(run, now_);
    }
    own.experiment->phase = std::max(own.experiment->phase, phase);
    if (now_.utc > own.experiment->last.utc) own.experiment->last = now_;
    return own;
  }

  ScannedPlace place_of(const LogLine& line, const event::Judgement& judgement, ScannedRun& run) {
    Progress& own = keep_to_experiment(line.run, run, judgement.phase);
    if (judgement.bout > own.logged_bout) {
      own.logged_bout = judgement.bout;
      own.bout = ++scan_.bouts_[run.voice];
    }
    const Frame frame = line.frame.value_or(0);
    std::optional<Position> position;
    if (line.position) position = std::llround(*line.position);
    return {own.experiment,
            now_,
            judgement.bout > 0 ? own.bout : 0,
            position,
            sounds_.sung(line.run, frame, position, run.setup.rate),
            sounds_.heard(line.run, frame)};
  }

  void take_rendition(const LogLine& line, const event::Rendition& rendition, ScannedRun& run) {
    const double rate = run.setup.rate;
    ScannedRendition sung{place_of(line, rendition, run), rendition,
                          static_cast<double>(rendition.onset - line.frame.value_or(0)) / rate,
                          static_cast<double>(rendition.onset) / rate};
    Progress& own = progress_[line.run];
    if (own.trial && own.trial->trial.trial == rendition.trial) {
      own.trial->trial.hz = rendition.hz;
      own.trial->start = {rendition.trigger, true, sung.onset_s};
      sung.began = &*own.trial;
    }
    if (own.trial && rendition.onset >= own.trial_first && rendition.onset < own.trial_end)
      sung.within = &*own.trial;
    for (RecordListener* listener : listeners_) listener->on_rendition(sung);
  }

  void begin_trial(const LogLine& line, const event::Trial& trial, ScannedRun& run) {
    Progress& own = progress_[line.run];
    constexpr Frame longest_wait_s = 2;
    pass_on_trials(own, line.frame.value_or(0) - longest_wait_s * run.setup.rate);
    own.trial = {place_of(line, trial, run), trial, ++scan_.trials_};
    own.trial_first = line.frame.value_or(0);
    if (trial.stimulus && trial.stimulus->rate > 0)
      own.trial->stimulus_s = static_cast<double>(trial.stimulus->frames) / trial.stimulus->rate;
    own.trial_end = never;
  }

  void end_trial(const LogLine& line, const event::TrialEnded& ended, const ScannedRun& run) {
    Progress& own = progress_[line.run];
    if (!own.trial || own.trial->trial.trial != ended.trial) return;
    own.trial_end = line.frame.value_or(0);
    own.trial->seconds = static_cast<double>(own.trial_end - own.trial_first) / run.setup.rate;
    own.trial->limited_db = ended.limited_db;
  }

  void cut_stimulus(const LogLine& line, const ScannedRun& run) {
    Progress& own = progress_[line.run];
    if (own.trial)
      own.trial->stimulus_s =
          static_cast<double>(line.frame.value_or(0) - own.trial_first) / run.setup.rate;
  }

  static void take_echo(const event::TrialHeard& heard, Progress& own) {
    if (own.trial && own.trial->trial.trial == heard.trial) own.trial->echo = heard;
    for (auto& [first, trial] : own.earlier) {
      if (trial.trial.trial == heard.trial) trial.echo = heard;
    }
  }

  void pass_on_trials(Progress& own, Frame begun_before) {
    if (std::optional<ScannedTrial> trial = std::exchange(own.trial, std::nullopt))
      own.earlier.emplace_back(own.trial_first, std::move(*trial));
    for (; !own.earlier.empty() && own.earlier.front().first < begun_before;
         own.earlier.pop_front()) {
      for (RecordListener* listener : listeners_) listener->on_trial(own.earlier.front().second);
    }
  }

  RecordScan& scan_;
  const RecordFiles& record_;
  std::span<RecordListener* const> listeners_;
  SoundIndex sounds_;
  event::LogBegan daemon_;
  ScannedRuns runs_;
  std::map<RunId, Progress> progress_;
  LocalTime now_;
  std::size_t orphans_ = 0;
};

void RecordScan::read(std::span<const RecordFiles> records,
                      std::span<RecordListener* const> listeners) {
  for (const RecordFiles& record : records) OneRecord(*this, record, listeners).read();
}

}  // namespace syrinx
