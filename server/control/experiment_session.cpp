#include "server/control/experiment_session.hpp"

#include <spdlog/spdlog.h>

#include "protocol/bad_input.hpp"
#include "protocol/overloaded.hpp"
#include "protocol/text.hpp"
#include "server/experiment_files/stimulus_file.hpp"

namespace syrinx {

ExperimentSession::ExperimentSession(std::string voice,
                                     const std::shared_ptr<const ExperimentConfig>& config,
                                     LiveEngine& engine, Outbox& outbox, RecordSink* record_sink)
    : voice_(std::move(voice)),
      config_(std::make_shared<ExperimentConfig>(with_stimuli_at(*config, engine.format().rate))),
      outbox_(outbox),
      record_sink_(config_->state_file.empty() ? nullptr : record_sink) {
  restore_state();
  std::vector<ThresholdMemory> memories(state_.rules.size());
  std::ranges::transform(state_.rules, memories.begin(), &SavedRule::memory);
  experiment_ = &engine.adopt(
      std::make_unique<Experiment>(*config_, engine.format().rate, state_.progress, memories));
  if (!config_->send_to.empty()) destination_ = parse_destination(config_->send_to);
  if (std::cmp_greater(config_->pulse_output, engine.format().channels)) {
    throw BadInput(
        "voice {}: pulse_output: expected a channel from 1 to {}, got {}; --channels opens more",
        voice_, engine.format().channels, config_->pulse_output);
  }
  if (config_->detector && !config_->detector->knows_strangers())
    spdlog::warn(
        "voice {}: its detector is of format 1, and can take other sounds for the bird's; `syrinx "
        "learn` makes one that does not",
        voice_);
  if (state_.progress.trials > 0 || state_.progress.phase_s > 0)
    spdlog::info("voice {}: its experiment carries on after trial {}, from {}", voice_,
                 state_.progress.trials, config_->state_file);
}

void ExperimentSession::restore_state() {
  if (record_sink_ != nullptr) {
    try {
      check_writable(config_->state_file);
      lock_.emplace(config_->state_file);
    } catch (const BadInput& error) {
      throw BadInput("voice {}: {}; the experiment's state_file can name another place", voice_,
                     error.what());
    }
    state_ = read_state(config_->state_file);
  }
  std::string schedule = voice_ + ":";
  for (const Phase& phase : config_->phases) schedule += " " + std::string(name_of(phase.kind));
  if (!state_.schedule.empty() && state_.schedule != schedule) {
    throw BadInput(
        "{} holds the progress of the schedule '{}', but the schedule is now '{}': remove that "
        "file "
        "to start from the first trial",
        config_->state_file, printable(state_.schedule), schedule);
  }
  state_.schedule = schedule;
  if (const std::size_t strays = state_.fit_to(*config_); strays > 0)
    spdlog::warn(
        "voice {}: its trigger has changed, so the {} pitches in {} are dropped, and its "
        "percentile starts afresh",
        voice_, strays, config_->state_file);
}

void ExperimentSession::warn_if(bool is_due) const {
  if (is_due) spdlog::warn("voice {}: {}", voice_, watch_.warning());
}

void ExperimentSession::note_crosstalk(const std::string& other) {
  warn_if(watch_.add_crosstalk(other));
}

void ExperimentSession::remember(const event::Rendition& rendition) {
  warn_if(watch_.add(rendition));
  if (rendition.trigger == 0 || rendition.hz == 0 || rendition.masked) return;
  ThresholdMemory& memory = state_.rules[rendition.trigger - 1].memory;
  if (memory.values.size() >= config_->triggers[rendition.trigger - 1].window)
    memory.values.erase(memory.values.begin());
  memory.values.push_back(static_cast<float>(rendition.hz));
  memory.held = rendition.held_hz;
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
            warn_if(watch_.add(trial));
          },
          [&](const event::TrialEnded& ended) {
            announce("trial_end", {count(ended.trial), index, senders_index}, 0);
          },
          [&](const event::TrialHeard& heard) { warn_if(watch_.add(heard)); },
          [&](const event::PhaseBegan& began) {
            const std::string kind(name_of(began.kind));
            spdlog::log(
                began.kind != PhaseKind::finished ? spdlog::level::info : spdlog::level::warn,
                "voice {}: its experiment is in phase {}, {}", voice_, began.phase, kind);
            announce("phase", {count(began.phase), index, kind, senders_index}, std::nullopt);
          },
          [&](const event::Rendition& rendition) {
            today_.keep_to(std::time(nullptr));
            today_.add(rendition);
            remember(rendition);
          },
          [&](const event::Advanced& advanced) {
            today_.keep_to(std::time(nullptr));
            state_.progress = advanced.progress;
            if (record_sink_ != nullptr)
              record_sink_->add({0, {}, entry::Save{config_->state_file, state_text(state_)}});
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
