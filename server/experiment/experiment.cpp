#include "server/experiment/experiment.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/dsp/decibels.hpp"
#include "server/dsp/frames.hpp"
#include "server/dsp/uniform_draw.hpp"

namespace syrinx {

Experiment::Experiment(ExperimentConfig config, int rate, const ExperimentProgress& progress,
                       std::span<const ThresholdMemory> memories)
    : config_(std::move(config)),
      rate_(rate),
      judge_(config_, rate, memories, *this),
      own_sound_(rate),
      progress_(progress),
      dose_(config_.limits, rate) {}

void Experiment::join(TrialSink& voice, Frame now) {
  leave(now);
  voice_ = &voice;
  updated_at_ = told_at_ = ready_at_ = stimulus_ends_ = now;
  pulse_ = {};
  own_sound_.restart();
  judge_.restart(now);
  dose_ = {config_.limits, rate_};
  rest_ = Rest::none;
  tell_phase(now);
  follow_rest(circumstances_.load().rest, Rest::none, now);
}

void Experiment::leave(Frame now) {
  if (voice_ == nullptr) return;
  if (trial_) end_trial(now);
  judge_.finish(now);
  tell(now, event::Advanced{progress_, true});
  voice_ = nullptr;
}

void Experiment::update(const Tone& tone, Playing playing, Frame now) {
  const Circumstances around = circumstances_.load();
  playing.stimulus = now < stimulus_ends_;
  keep_time(playing.noise || playing.stimulus, now);
  keep_calendar(around.day, now);
  judge_.listen(tone, own_sound_.overlay(), now);
  own_sound_.follow(playing, judge_.bird_sings());
  const bool over = now >= trial_ends() ||
                    (config_.until == ExperimentConfig::Until::syllable && !judge_.in_syllable()) ||
                    (config_.until == ExperimentConfig::Until::bout && !judge_.in_bout());
  if (trial_ && over) end_trial(now);
  follow_rest(around.rest,
              dose_.update(playing.noise, judge_.in_bout(), progress_.noise_s_today, now), now);
  judge_.judge(now);
}

void Experiment::follow_rest(Rest asked, Rest limit, Frame now) {
  const bool is_busy = judge_.in_bout() || trial_ || now < stimulus_ends_;
  const bool waits = asked == Rest::reload && !rests() && is_busy;
  const Rest cause = asked == Rest::none || waits ? limit : asked;
  if (cause == std::exchange(rest_, cause)) return;
  if (trial_ && cause != Rest::none && cause != Rest::trial_rate) end_trial(now);
  tell(now, event::Advanced{progress_});
  tell(now, event::Resting{cause});
}

void Experiment::on_judged(event::Judgement& judgement, bool met, Frame now) {
  judgement.phase = progress_.phase + 1;
  judgement.phase_kind = config_.kind_of_phase(progress_.phase);
  const bool is_asked = met && config_.triggers.front().by_osc;
  if (is_asked || (!met && config_.is_song(judgement.syllable))) ++progress_.sung_today;
  if (met && !trial_ && now >= ready_at_ && !finished() && rest_ == Rest::none)
    begin_trial(judgement, now);
}

bool Experiment::fire(Frame now) {
  event::Judgement judgement = judge_.present();
  on_judged(judgement, true, now);
  return judgement.trial > 0;
}

/// A trial's draws depend on its number and the seed alone.
void Experiment::begin_trial(event::Judgement& judgement, Frame now) {
  event::Trial trial{judgement};
  trial.trial = ++progress_.trials;
  ++progress_.phase_trials;
  const auto number = static_cast<std::uint64_t>(trial.trial);
  trial.is_catch = uniform_draw(config_.seed, 2 * number) < config_.catch_share;
  trial.strength = strength();
  const auto drawn = static_cast<std::size_t>(uniform_draw(config_.seed, 2 * number + 1) *
                                              static_cast<double>(config_.alterations.size()));
  if (trial.acts()) {
    trial.added = trial.strength * config_.alterations[drawn];
    draw_stimulus(drawn, trial, now);
  }
  trial.play_on(voice_->playback(now));
  judgement = static_cast<const event::Judgement&>(trial);

  trial_ = {now, trial.added};
  if (trial.is_hit && trial.stimulus) stimulus_ends_ = ready_at_;
  if (trial.is_hit && (trial.stimulus || trial.added.mask_rms > 0)) dose_.count_trial();
  const double pulse = from_decibels(config_.pulse_db);
  pulse_ = {now, now + frames_in_ms(config_.pulse_ms, rate_),
            static_cast<float>(trial.is_catch ? -pulse : pulse)};
  tell(now, trial);
  const std::optional<std::int64_t> length = config_.phases[progress_.phase].trials;
  if (length && progress_.phase_trials >= *length) next_phase(now);
  tell(now, event::Advanced{progress_});
}

/// It plays to its end, and no other trial begins before then.
void Experiment::draw_stimulus(std::size_t alteration, event::Trial& trial, Frame now) {
  const auto found = config_.stimuli_of.find(alteration);
  if (found == config_.stimuli_of.end()) return;
  const std::vector<std::size_t>& indices = found->second;
  const Stimulus& stimulus = config_.stimuli[indices[static_cast<std::size_t>(
      uniform_draw(~config_.seed, trial.trial) * static_cast<double>(indices.size()))]];
  const auto gain = static_cast<float>(trial.strength * stimulus.gain);
  trial.stimulus.emplace(as_played(stimulus)).gain = gain;
  voice_->play_stimulus(*stimulus.samples, gain, now);
  ready_at_ = now + std::ssize(*stimulus.samples);
}

void Experiment::tell_phase(Frame now) const {
  tell(now, event::PhaseBegan{progress_.phase + 1, config_.kind_of_phase(progress_.phase)});
}

Frame Experiment::trial_ends() const {
  if (!trial_ || config_.until != ExperimentConfig::Until::duration) return never;
  return trial_->began + std::max<Frame>(frames_in_ms(config_.duration_ms, rate_), 1);
}

void Experiment::keep_time(bool adds_sound, Frame now) {
  const double passed_s = static_cast<double>(now - std::exchange(updated_at_, now)) / rate_;
  if (adds_sound) progress_.noise_s_today += passed_s;
  if (!rests()) progress_.phase_s += passed_s;
  if (!finished() &&
      progress_.phase_s >= config_.phases[progress_.phase].seconds.value_or(INFINITY))
    next_phase(now);
  if (now - told_at_ < rate_ / 2) return;
  told_at_ = now;
  tell(now, event::Advanced{progress_});
}

/// A clock that goes back ends no day.
void Experiment::keep_calendar(std::int32_t day, Frame now) {
  constexpr std::int64_t fewest_sung = 3;
  if (day == progress_.day || trial_ || judge_.in_bout()) return;
  if (day < std::exchange(progress_.day, day)) return;
  progress_.noise_s_today = 0;
  if (std::exchange(progress_.sung_today, 0) >= fewest_sung) ++progress_.phase_days;
  if (!finished() && progress_.phase_days >= config_.phases[progress_.phase].days.value_or(never))
    next_phase(now);
}

void Experiment::next_phase(Frame now) {
  progress_ = {.trials = progress_.trials,
               .phase = progress_.phase + 1,
               .day = progress_.day,
               .noise_s_today = progress_.noise_s_today};
  tell_phase(now);
}

double Experiment::strength() const {
  const Phase& phase = config_.phases[progress_.phase];
  double share = 1;
  if (phase.trials)
    share = static_cast<double>(progress_.phase_trials) / static_cast<double>(*phase.trials);
  if (phase.seconds) share = progress_.phase_s / *phase.seconds;
  if (phase.days)
    share = static_cast<double>(progress_.phase_days + 1) / static_cast<double>(*phase.days);
  return std::lerp(phase.from, phase.to, std::min(share, 1.0));
}

void Experiment::end_trial(Frame now) {
  const double limited_db = 20 * std::log10(trial_ ? trial_->excess : 1);
  trial_.reset();
  ready_at_ = std::max(ready_at_, now + frames_in_ms(config_.refractory_ms, rate_));
  tell(now, event::TrialEnded{progress_.trials, std::round(100 * limited_db) / 100});
}

}  // namespace syrinx
