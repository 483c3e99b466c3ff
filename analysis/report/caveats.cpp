#include "analysis/report/caveats.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "protocol/overloaded.hpp"
#include "server/engine/settings_json.hpp"
#include "server/record/experiment_json.hpp"

namespace syrinx {
namespace {

/// A voice that is started again at once misses nothing.
constexpr double shortest_absence_s = 0.1;
constexpr std::string_view voice_stopped = "the voice was stopped";
constexpr std::string_view daemon_stopped = "the daemon was stopped";

/// Empty for what is no fault.
std::string_view fault_name(const LogEvent& what) {
  using Name = std::string_view;
  return std::visit(
      Overloaded{
          [](const event::Xrun&) -> Name { return "Dropouts of the sound card (xruns)"; },
          [](const event::Gap&) -> Name { return "Gaps in the streamed input"; },
          [](const event::LateBlock&) -> Name { return "Blocks of input that came too late"; },
          [](const event::StrayBlock&) -> Name { return "Blocks of input that were out of place"; },
          [](const event::Concealed&) -> Name {
            return "Losses of streamed sound that were concealed";
          },
          [](const event::SoundJump&) -> Name { return "Jumps of streamed sound"; },
          [](const event::Resync&) -> Name { return "Jumps of the stream's delay"; },
          [](const event::Clamped&) -> Name { return "Blocks with values out of range"; },
          [](const event::HoldExpired&) -> Name { return "Held gestures that ran out"; },
          [](const event::EarlyCommand&) -> Name { return "Timetagged messages that acted early"; },
          [](const event::Howl&) -> Name { return "Steps of the guard against howling"; },
          [](const event::Microphone& microphone) -> Name {
            return microphone.fault == MicrophoneFault::none
                       ? ""
                       : "Times that the microphone hummed, or gave loud noise";
          },
          [](const event::Crosstalk&) -> Name {
            return "Trials that another voice's microphone heard";
          },
          [](const event::Lost&) -> Name {
            return "Times that the record could not keep something";
          },
          [](const event::TwoSenders&) -> Name {
            return "Times that two senders drove the voice by turns";
          },
          [](const event::DeviceRewired&) -> Name {
            return "Changes to the daemon's connections in JACK";
          },
          [](const event::ClockStep&) -> Name { return "Steps of the computer's clock"; },
          []<class Other>(const Other&) -> Name {
            static_assert(!std::is_base_of_v<event::Fault, Other>, "each fault needs a name");
            return {};
          }},
      what);
}

std::string duration_text(double seconds) {
  if (seconds < 120) return fmt::format("{:.1f} s", seconds);
  return seconds < 7200 ? fmt::format("{:.0f} minutes", seconds / 60)
                        : fmt::format("{:.1f} hours", seconds / 3600);
}

nlohmann::ordered_json whole_setup(const event::LogBegan& daemon, const event::RunSetup& setup,
                                   const VoiceSettings& settings) {
  nlohmann::ordered_json json{{"settings", settings_json(settings)},
                              {"experiment", json_of(*setup.experiment)},
                              {"daemon", json_of(daemon)}};
  json["daemon"]["rate"] = setup.rate;
  return json;
}

}  // namespace

void Caveats::List::add(const LocalTime& time, const std::string& what) {
  constexpr std::size_t most_told = 40;
  if (++count <= most_told) told.push_back(fmt::format("{}: {}.", time.short_text(), what));
}

void Caveats::List::tell(const char* of_what, std::vector<std::string>& all) const {
  all.insert(all.end(), told.begin(), told.end());
  if (count > told.size())
    all.push_back(fmt::format("There were {} more {}.", count - told.size(), of_what));
}

void Caveats::History::leave(const LocalTime& time, std::string cause) {
  if (!absent && !daemon.is_rehearsal()) absent = {time, std::move(cause)};
}

void Caveats::History::resume(const LocalTime& time) {
  if (const std::optional<Absence> was = std::exchange(absent, std::nullopt))
    note_absence(*was, time.seconds_since(was->since));
}

void Caveats::History::note_absence(const Absence& absence, double seconds) {
  if (seconds < shortest_absence_s) return;
  absent_s += seconds;
  absences.add(absence.since, fmt::format("{}, for {}", absence.cause, duration_text(seconds)));
}

void Caveats::History::take_alarm(const event::Alarm& alarm, const LocalTime& time) {
  if (alarm.active) {
    alarms_since[alarm.cause] = time;
    alarms.add(time, "alarm: " + alarm.text);
  } else if (const auto began = alarms_since.extract(alarm.cause)) {
    alarms.add(time, fmt::format("that alarm ({}) ended, after {}", alarm.cause,
                                 duration_text(time.seconds_since(began.mapped()))));
  }
}

void Caveats::History::take(const LogLine& line, const LocalTime& time, const ScannedRun& run) {
  if (!run.experiment->is_far_from(time))
    ran.try_emplace(time.date(), time, time).first->second.second = time;
  if (const std::string_view name = fault_name(line.what); !name.empty()) ++faults[name];
  if (line.as<event::DeviceBack>() != nullptr || line.as<event::InputBack>() != nullptr)
    resume(time);
  if (line.as<event::DeviceLost>() != nullptr) leave(time, "the sound card was lost");
  if (line.as<event::InputLost>() != nullptr) leave(time, "its input died");
  if (const auto* alarm = line.as<event::Alarm>()) take_alarm(*alarm, time);
  const auto* changed = line.as<event::Changed>();
  if (changed == nullptr) return;
  const VoiceSettings before = settings;
  settings.apply(changed->assignment);
  const request::Set set = describe(changed->assignment);
  if (settings != before)
    changes.add(time, fmt::format("{} was set to {}", set.key, to_string(set.value)));
}

/// A line with no voice is the daemon's, and so of every voice that runs.
void Caveats::on_line(const LogLine& line, const LocalTime& time, const ScannedRuns& runs) {
  if (const auto* alarm = line.as<event::Alarm>(); alarm != nullptr && !line.voice.empty()) {
    if (const auto own = latest_.find(line.voice); own != latest_.end())
      histories_[own->second].take_alarm(*alarm, time);
    return;
  }
  const std::optional<double> still_s = standstill_s(line, runs);
  for (const auto& [id, run] : runs) {
    if (run.experiment == nullptr) continue;
    History& history = histories_[run.experiment];
    if (still_s && run.setup.clock == "card" && !history.absent) {
      LocalTime since = time;
      since.utc -= std::chrono::milliseconds(std::llround(1000 * *still_s));
      history.note_absence({since, "the daemon or its sound card froze"}, *still_s);
    }
    if (line.run != 0 && line.run != id) continue;
    history.take(line, time, run);
    const auto is_own = [own = run.experiment](const auto& each) {
      return each.second.experiment == own;
    };
    // After a reload, the next run begins while this one fades.
    if (line.as<event::RunEnded>() == nullptr || std::ranges::count_if(runs, is_own) > 1) continue;
    history.leave(time, std::string(voice_stopped));
    just_ended_.insert(run.experiment);
  }
  if (line.as<event::Stopped>() == nullptr) return;
  for (const RecordedExperiment* experiment : just_ended_) {
    constexpr double fade_s = 2;
    std::optional<Absence>& absent = histories_[experiment].absent;
    if (absent && absent->cause == voice_stopped && time.seconds_since(absent->since) < fade_s)
      absent->cause = daemon_stopped;
  }
}

std::optional<double> Caveats::standstill_s(const LogLine& line, const ScannedRuns& runs) {
  constexpr double longest_s = 1e7;       // More is a wrong time.
  constexpr double widest_drift = 0.001;  // Of a card's clock.
  if (line.as<event::ClockStep>() != nullptr) card_clock_.reset();
  const auto run = line.run != 0 ? runs.find(line.run) : runs.begin();
  if (!line.frame || run == runs.end() || run->second.setup.clock != "card") return std::nullopt;
  const double time_s = std::chrono::duration<double>(line.time.time_since_epoch()).count();
  const double origin_s = time_s - static_cast<double>(*line.frame) / run->second.setup.rate;
  const auto [last_s, last_origin_s] = card_clock_.value_or(std::pair{time_s, origin_s});
  const double still_s = origin_s - last_origin_s;
  const double leeway_s = 1 + widest_drift * std::abs(time_s - last_s);
  if (still_s < -leeway_s || still_s > longest_s) return std::nullopt;
  card_clock_ = {time_s, origin_s};
  return still_s > leeway_s ? std::optional(still_s) : std::nullopt;
}

void Caveats::on_joined(const ScannedRun& run, const LocalTime& time) {
  History& history = histories_[run.experiment];
  if (!run.setup.experiment->is_test) latest_[run.voice] = run.experiment;
  history.resume(time);
  history.ran.try_emplace(time.date(), time, time);
  const event::LogBegan& daemon = run.experiment->daemon;
  if (history.setup.experiment) {
    for (const auto& change :
         nlohmann::ordered_json::diff(whole_setup(history.daemon, history.setup, history.settings),
                                      whole_setup(daemon, run.setup, run.settings)))
      history.changes.add(
          time, fmt::format("{} became {}", change.at("path").get<std::string>().substr(1),
                            change.value("value", nlohmann::ordered_json()).dump()));
  }
  history.daemon = daemon;
  history.setup = run.setup;
  history.settings = run.settings;
}

void Caveats::on_rendition(const ScannedRendition& sung) {
  History& history = histories_[sung.experiment];
  history.sang.insert(sung.time.date());
  history.masked += sung.rendition.masked ? 1 : 0;
}

void Caveats::on_trial(const ScannedTrial& trial) {
  History& history = histories_[trial.experiment];
  history.limited_trials += trial.limited_db > 0 ? 1 : 0;
  history.most_limited_db = std::max(history.most_limited_db, trial.limited_db);
  if (trial.trial.unheard != Unheard::no) ++history.unheard_trials[trial.trial.unheard];
  if (trial.echo && history.loop.add(*trial.echo))
    history.loop_changes.add(trial.time, history.loop.warning());
  const std::int64_t before = std::exchange(history.last_trial, trial.trial.trial);
  if (trial.trial.trial <= before && !history.daemon.is_rehearsal())
    history.changes.add(trial.time,
                        fmt::format("trial {} follows trial {}, so the state file was replaced or "
                                    "the computer's clock was wrong",
                                    trial.trial.trial, before));
}

void Caveats::on_record_end(const ScannedRuns& runs, const LocalTime& last) {
  for (const auto& [id, run] : runs) {
    if (run.experiment == nullptr) continue;
    History& history = histories_[run.experiment];
    history.resume(last);
    history.absent = {last, "the record breaks off, as after a crash or a power cut"};
  }
  just_ended_.clear();
  card_clock_.reset();
}

std::vector<std::string> Caveats::of(const RecordedExperiment& experiment) const {
  const History& own = histories_.at(&experiment);
  std::vector<std::string> all;
  if (own.daemon.is_rehearsal())
    all.emplace_back("This is a rehearsal or a test, on recorded song.");
  if (own.sang.empty()) all.emplace_back("The bird was never heard.");
  for (const auto& [date, span] : own.ran) {
    const double seconds = span.second.seconds_since(span.first);
    constexpr double longer_than_a_night_s = 12 * 3600;
    const bool is_inner = date != own.ran.begin()->first && date != own.ran.rbegin()->first;
    if (!own.sang.empty() && !own.sang.contains(date) &&
        (is_inner || seconds > longer_than_a_night_s))
      all.push_back(
          fmt::format("On {} the experiment ran, and the bird was not heard.", date_text(date)));
  }
  if (own.absences.count > 0)
    all.push_back(
        fmt::format("The experiment did not run for {} in all.", duration_text(own.absent_s)));
  own.absences.tell("interruptions", all);
  if (own.absent && own.absent->cause != daemon_stopped)
    all.push_back(fmt::format("{}: {}, and the experiment was never resumed.",
                              own.absent->since.short_text(), own.absent->cause));
  for (const auto& [name, count] : own.faults) all.push_back(fmt::format("{}: {}.", name, count));
  for (const auto& [unheard, count] : own.unheard_trials)
    all.push_back(
        fmt::format("Trials that count as no hits, since {}: {}.", reason_for(unheard), count));
  if (own.limited_trials > 0)
    all.push_back(fmt::format("Trials that the ceiling turned down: {}, by up to {:.1f} dB.",
                              own.limited_trials, own.most_limited_db));
  if (own.masked > 0)
    all.push_back(fmt::format(
        "Renditions that lay under our own sound, and are in no figure of pitch or order: {}.",
        own.masked));
  own.alarms.tell("beginnings and ends of alarms", all);
  own.loop_changes.tell("changes of the loop", all);
  own.changes.tell("changes of settings", all);
  return all;
}

}  // namespace syrinx
