#include "server/control/experiment_session.hpp"

#include <spdlog/spdlog.h>

#include "protocol/bad_input.hpp"
#include "protocol/overloaded.hpp"
#include "protocol/text.hpp"
#include "server/experiment_files/stimulus_file.hpp"

namespace syrinx {

namespace {

/// Empty for a rest that is no limit.
std::string limit_reached(Rest cause, const DoseLimits& limits) {
  if (cause == Rest::long_burst)
    return fmt::format("its noise was cut after {:g} s without a break; max_burst_s allows more",
                       limits.burst_s);
  if (cause == Rest::trial_rate)
    return fmt::format(
        "it had {:g} trials in a minute, and gets none for another; max_trials_a_minute allows "
        "more",
        limits.trials_a_minute);
  if (cause == Rest::daily_dose)
    return fmt::format(
        "it has had {:g} s of noise today, and gets no more trials; max_noise_s_a_day allows more",
        limits.noise_s_a_day);
  return "";
}

}  // namespace

void ExperimentSession::check(const std::string& voice, const ExperimentConfig& config,
                              const EngineFormat& format) {
  if (!config.send_to.empty()) parse_destination(config.send_to);
  for (const int output : config.signal_outputs()) {
    if (std::cmp_greater(output, format.channels))
      throw BadInput("voice {}: {}: expected a channel from 1 to {}, got {}; --channels opens more",
                     voice, output == config.pulse_output ? "pulse_output" : "cue_output",
                     format.channels, output);
  }
  for (const int input : config.signal_inputs()) {
    if (std::cmp_greater(input, format.inputs))
      throw BadInput(
          "voice {}: input: expected one of the {} that are open, got {}; --inputs opens more",
          voice, format.inputs, input);
  }
}

ExperimentSession::ExperimentSession(std::string voice, const ExperimentConfig& config,
                                     std::shared_ptr<ProgressKeeper> keeper, LiveEngine& engine,
                                     Outbox& outbox)
    : voice_(std::move(voice)),
      config_(std::make_shared<ExperimentConfig>(with_stimuli_at(config, engine.format().rate))),
      keeper_(std::move(keeper)),
      outbox_(outbox),
      rate_(engine.format().rate) {
  if (const std::size_t strays = keeper_->fit_to(voice_, config); strays > 0)
    spdlog::warn(
        "voice {}: its trigger has changed, so the {} measures in {} are dropped, and its "
        "percentile starts afresh",
        voice_, strays, config.state_file);
  std::vector<ThresholdMemory> memories(config.triggers.size());
  std::ranges::transform(keeper_->state.rules, memories.begin(), &SavedRule::memory);
  experiment_ = std::make_shared<Experiment>(*config_, engine.format().rate, progress(), memories);
  engine.adopt(experiment_);
  by_clock_.day = progress().day;
  tell_experiment();
  if (!config.send_to.empty()) destination_ = parse_destination(config.send_to);
  if (config.is_test) return;
  if (config.detector && !config.detector->knows_strangers())
    spdlog::warn(
        "voice {}: its detector is of format 1, and can take other sounds for the bird's; `syrinx "
        "learn` makes one that does not",
        voice_);
  if (progress().trials > 0 || progress().phase_s > 0)
    spdlog::info("voice {}: its experiment carries on after trial {}, from {}", voice_,
                 progress().trials, config.state_file);
}

void ExperimentSession::follow_clock(std::int64_t local_s, Rest imposed) {
  by_clock_ = circumstances_at(config_->hours, local_s);
  imposed_ = imposed;
  tell_experiment();
  silence_.advance(keeper_->state.song_hours, local_s,
                   !is_paused() && by_clock_.rest == Rest::none);
}

void ExperimentSession::tell_experiment() const {
  Rest cause = by_clock_.rest != Rest::none ? by_clock_.rest : imposed_;
  if (is_paused()) cause = Rest::paused;
  experiment_->set_circumstances({by_clock_.day, cause, by_clock_.minute});
}

void ExperimentSession::set_paused(bool paused) {
  if (!paused) watch_ = {};
  keeper_->state.paused = paused;
  keeper_->save();
  tell_experiment();
}

void ExperimentSession::retire() {
  keeper_->save();
  keeper_ = std::make_shared<ProgressKeeper>(keeper_->state);
}

std::vector<DayTally> ExperimentSession::today() const {
  std::vector<DayTally> tallies(keeper_->state.rules.size());
  std::ranges::transform(keeper_->state.rules, tallies.begin(), &SavedRule::today);
  return tallies;
}

void ExperimentSession::raise_alarms(AlarmList& alarms, double now_s) const {
  constexpr double limit_lasts_s = 600;
  for (auto& [cause, text] : watch_.findings())
    alarms.raise({voice_, std::string(cause), std::move(text)});
  if (std::string text = limit_reached(rest_, config_->limits); !text.empty())
    alarms.raise({voice_, "limit", std::move(text)}, now_s + limit_lasts_s);
  if (is_paused())
    alarms.raise({voice_, "paused",
                  fmt::format("its experiment is paused, until `syrinx resume {}`", voice_)});
  if (progress().phase >= config_->phases.size())
    alarms.raise({voice_, "finished", "its experiment has finished"});
  if (silence_.is_overdue())
    alarms.raise({voice_, "silent", "no song has been heard for much longer than usual"});
}

void ExperimentSession::on_event(const Event& event, std::optional<Position> position) {
  const std::int32_t index = wrap_index(event.at);
  const std::int32_t senders_index = position ? wrap_index(*position) : -1;
  const auto count = [](auto number) { return static_cast<std::int32_t>(number); };
  std::visit(
      Overloaded{
          [&](const event::Trial& trial) {
            announce("trial",
                     {count(trial.trial), index, std::string(name_of(trial.phase_kind)),
                      static_cast<float>(trial.strength), count(trial.is_catch),
                      static_cast<float>(trial.hz), senders_index},
                     1);
            watch_.add(trial);
            if (!config_->follows_song()) silence_.note_song();
          },
          [&](const event::TrialEnded& ended) {
            announce("trial_end", {count(ended.trial), index, senders_index}, 0);
          },
          [&](const event::TrialHeard& heard) { watch_.add(heard); },
          [&](const event::Resting& resting) { rest_ = resting.cause; },
          [&](const event::PhaseBegan& began) {
            const std::string kind(name_of(began.kind));
            spdlog::info("voice {}: its experiment is in phase {}, {}", voice_, began.phase, kind);
            announce("phase", {count(began.phase), index, kind, senders_index}, std::nullopt);
          },
          [&](const event::ContextBegan& began) {
            context_ = began.name;
            announce("context", {context_.empty() ? "none" : context_, index, senders_index},
                     std::nullopt);
          },
          [&](const event::Rendition& rendition) {
            watch_.add(rendition);
            if (config_->is_song(rendition.syllable)) silence_.note_song();
            keeper_->add(rendition, *config_);
          },
          [&](const event::Advanced& advanced) {
            keeper_->add(advanced, static_cast<double>(event.at) / rate_);
            if (advanced.is_last) rest_ = Rest::none;
          },
          [](const auto&) {}},
      event.what);
}

void ExperimentSession::announce(std::string_view verb, std::vector<Argument> arguments,
                                 std::optional<int> ttl_level) {
  if (!destination_) return;
  if (config_->ttl_line && ttl_level)
    outbox_.send(*destination_, encode(Message{"/ttl", {*config_->ttl_line, *ttl_level}}));
  outbox_.send(*destination_, encode(Message{voice_address(voice_, verb), std::move(arguments)}));
}

}  // namespace syrinx
