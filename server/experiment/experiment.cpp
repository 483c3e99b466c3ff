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
      dose_(config_.limits, rate),
      key_(config_.triggers.front().input, rate) {
  for (const Context& context : config_.contexts) cue_inputs_.emplace_back(context.input, rate);
}

void Experiment::join(TrialSink& voice, Frame now) {
  leave(now);
  voice_ = &voice;
  updated_at_ = told_at_ = ready_at_ = stimulus_ends_ = now;
  pulse_ = {};
  own_sound_.restart();
  judge_.restart(now);
  dose_ = {config_.limits, rate_};
  rest_ = Rest::none;
  key_.restart(now);
  for (SwitchInput& input : cue_inputs_) input.restart(now);
  asked_at_.reset();
  const Trigger& trigger = config_.triggers.front();
  timer_due_ = trigger.on == Prompt::timer ? now + frames_in(trigger.every_s, rate_) : never;
  tell_phase(now);
  const Circumstances around = circumstances_.load();
  follow_rest(around.rest, Rest::none, now);
  follow_context(around.minute, now);
}

void Experiment::leave(Frame now) {
  if (voice_ == nullptr) return;
  if (trial_) end_trial(now);
  judge_.finish(now);
  if (std::exchange(context_, nullptr) != nullptr) tell(now, event::ContextBegan{});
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
  if (config_.quota) keep_quota(around);
  if (!config_.contexts.empty()) follow_context(around.minute, now);
  judge_.judge(now);
  if (!config_.follows_song()) follow_prompts(now);
}

void Experiment::hear_switches(std::span<const float> frames, std::size_t channels, Frame first) {
  key_.hear(frames, channels, first);
  for (SwitchInput& input : cue_inputs_) input.hear(frames, channels, first);
}

/// A cue acts at once, and the schedule only between bouts.
void Experiment::follow_context(int minute, Frame now) {
  const Context* next = cued_ ? &config_.contexts[*cued_] : nullptr;
  for (std::size_t i = 0; i < cue_inputs_.size() && next == nullptr; ++i) {
    if (cue_inputs_[i].is_closed(now)) next = &config_.contexts[i];
  }
  if (next == nullptr && !rests() && !finished()) {
    if ((judge_.in_bout() || trial_) && (context_ == nullptr || !context_->by_cue)) return;
    next = scheduled_context(config_.contexts, progress_.phase, minute, progress_.block);
  }
  if (next == std::exchange(context_, next)) return;
  tell(now,
       next != nullptr ? event::ContextBegan{next->name, next->by_cue} : event::ContextBegan{});
}

/// A clock that goes back gives no new quota.
void Experiment::keep_quota(Circumstances around) {
  constexpr std::int64_t day_minutes = seconds_a_day / 60;
  if (around.minute < 0) return;
  std::int64_t began = config_.hours.empty() ? around.day * day_minutes : 0;
  for (const DaySpan span : config_.hours) {
    if (span.holds(around.minute))
      began = (around.day - (around.minute < span.from ? 1 : 0)) * day_minutes + span.from;
  }
  if (began == 0 || began == progress_.session) return;
  if (began > std::exchange(progress_.session, began)) progress_.session_trials = 0;
}

void Experiment::ask(Frame now) {
  if (config_.triggers.front().spares_song && !asked_at_ && can_begin_trial(now))
    asked_at_ = now;
  else if (asked_at_ || !begin_prompted_trial(now))
    tell(now, event::TriggerIgnored{});
}

/// A peck on the key can pass for a syllable, so a press waits a little for a pause.
void Experiment::follow_prompts(Frame now) {
  constexpr Frame longest_wait_s = 2;
  if (key_.take_press(now)) ask(now);
  const bool must_wait = config_.triggers.front().spares_song && judge_.in_bout();
  if (must_wait && config_.is_song(judge_.syllables())) {
    cut_stimulus(now);
    if (trial_) end_trial(now);
  }
  if (asked_at_ && (!must_wait || now > *asked_at_ + longest_wait_s * rate_)) {
    asked_at_.reset();
    if (must_wait || !begin_prompted_trial(now)) tell(now, event::TriggerIgnored{});
  }
  if (now >= timer_due_ && !must_wait && begin_prompted_trial(now))
    timer_due_ = now + frames_in(config_.triggers.front().every_s, rate_);
}

void Experiment::cut_stimulus(Frame now) {
  if (now >= stimulus_ends_) return;
  stimulus_ends_ = now;
  tell(now, event::StimulusCut{progress_.trials});
}

void Experiment::follow_rest(Rest asked, Rest limit, Frame now) {
  const bool is_busy = judge_.in_bout() || trial_ || now < stimulus_ends_;
  const bool waits = asked == Rest::reload && !rests() && is_busy;
  const Rest cause = asked == Rest::none || waits ? limit : asked;
  if (cause == std::exchange(rest_, cause)) return;
  if (trial_ && cause != Rest::none && cause != Rest::trial_rate) end_trial(now);
  if (cause == Rest::paused) cut_stimulus(now);
  tell(now, event::Advanced{progress_});
  tell(now, event::Resting{cause});
}

void Experiment::on_judged(event::Judgement& judgement, bool met, Frame now) {
  judgement.phase = progress_.phase + 1;
  judgement.phase_kind = config_.kind_of_phase(progress_.phase);
  judgement.context = context_ != nullptr ? std::string_view(context_->name) : "";
  if (judgement.bout > 0) count_bout(judgement);
  judgement.in_catch_bout = judgement.bout > 0 && in_catch_bout_;
  if (!met && config_.is_song(judgement.syllable)) ++progress_.sung_today;
  if (met && can_begin_trial(now)) begin_trial(judgement, now);
}

/// Calls and knocks do not use up a context's block.
void Experiment::count_bout(const event::Judgement& judgement) {
  constexpr std::uint64_t bouts_salt = 0xB007B007B007B007U;
  constexpr std::int64_t fewest_of_a_song = 3;
  if (judgement.bout > drawn_bout_) {
    drawn_bout_ = judgement.bout;
    in_catch_bout_ =
        uniform_draw(config_.seed ^ bouts_salt, ++progress_.bouts) < config_.catch_bout_share;
  }
  if (judgement.syllable < fewest_of_a_song || judgement.bout <= counted_bout_) return;
  counted_bout_ = judgement.bout;
  if (context_ != nullptr && context_->bouts) ++progress_.block.bouts;
}

bool Experiment::can_begin_trial(Frame now) const {
  return !trial_ && now >= ready_at_ && !finished() && rest_ == Rest::none &&
         progress_.session_trials < config_.quota.value_or(never);
}

bool Experiment::begin_prompted_trial(Frame now) {
  const std::string& wanted = config_.triggers.front().context;
  if (!wanted.empty() && (context_ == nullptr || context_->name != wanted)) return false;
  event::Judgement judgement = judge_.present();
  on_judged(judgement, true, now);
  if (judgement.trial > 0) ++progress_.sung_today;
  return judgement.trial > 0;
}

/// A trial's draws depend on its number and the seed alone. A stimulus plays to its end, and no
/// other trial begins before then.
void Experiment::begin_trial(event::Judgement& judgement, Frame now) {
  const std::optional<std::size_t> drawn = draw_alteration(progress_.trials + 1);
  if (!drawn) return;
  event::Trial trial{judgement};
  trial.trial = ++progress_.trials;
  ++progress_.phase_trials;
  ++progress_.session_trials;
  trial.is_catch =
      trial.in_catch_bout || uniform_draw(config_.seed, 2 * trial.trial) < config_.catch_share;
  trial.strength = strength();
  const Stimulus* stimulus = draw_stimulus(*drawn, trial.trial);
  const Frame stimulus_frames = stimulus != nullptr ? std::ssize(*stimulus->samples) : 0;
  if (trial.acts()) trial.added = trial.strength * config_.alterations[*drawn];
  if (trial.acts() && stimulus != nullptr) {
    const auto gain = static_cast<float>(trial.strength * stimulus->gain);
    trial.stimulus.emplace(as_played(*stimulus)).gain = gain;
    voice_->play_stimulus(*stimulus->samples, gain, now);
    ready_at_ = now + stimulus_frames;
  }
  trial.play_on(voice_->playback(now));
  judgement = static_cast<const event::Judgement&>(trial);

  Frame ends = never;
  if (config_.until == ExperimentConfig::Until::duration)
    ends = now + std::max<Frame>(frames_in_ms(config_.duration_ms, rate_), 1);
  if (config_.until == ExperimentConfig::Until::stimulus) ends = now + stimulus_frames;
  trial_ = {ends, trial.added};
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

std::optional<std::size_t> Experiment::draw_alteration(std::int64_t trial) const {
  const std::string_view context = context_ != nullptr ? std::string_view(context_->name) : "";
  double count = 0;
  for (std::size_t i = 0; i < config_.alterations.size(); ++i)
    count += config_.alters_in(i, context) ? 1 : 0;
  auto left = static_cast<int>(uniform_draw(config_.seed, 2 * trial + 1) * count);
  for (std::size_t i = 0; i < config_.alterations.size(); ++i) {
    if (config_.alters_in(i, context) && left-- == 0) return i;
  }
  return std::nullopt;
}

const Stimulus* Experiment::draw_stimulus(std::size_t alteration, std::int64_t trial) const {
  const auto found = config_.stimuli_of.find(alteration);
  if (found == config_.stimuli_of.end()) return nullptr;
  const std::vector<std::size_t>& indices = found->second;
  return &config_.stimuli[indices[static_cast<std::size_t>(uniform_draw(~config_.seed, trial) *
                                                           static_cast<double>(indices.size()))]];
}

void Experiment::tell_phase(Frame now) const {
  tell(now, event::PhaseBegan{progress_.phase + 1, config_.kind_of_phase(progress_.phase)});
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
  ++progress_.phase;
  progress_.phase_trials = progress_.phase_days = progress_.sung_today = 0;
  progress_.phase_s = 0;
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
