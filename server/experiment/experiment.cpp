#include "server/experiment/experiment.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/dsp/chance.hpp"
#include "server/dsp/decibels.hpp"
#include "server/dsp/frames.hpp"

namespace syrinx {

Experiment::Experiment(ExperimentConfig config, int rate, const ExperimentProgress& progress,
                       std::vector<PitchMemory> memories)
    : config_(std::move(config)),
      rate_(rate),
      segmenter_(config_.triggers.front(), rate),
      progress_(progress) {
  memories.resize(config_.triggers.size());
  if (config_.detector)
    judge_.emplace(config_, rate, memories);
  else
    rule_.emplace(config_.triggers.front(), rate, memories.front());
}

void Experiment::join(TrialSink& voice, Frame now) {
  leave(now);
  voice_ = &voice;
  updated_at_ = told_at_ = ready_at_ = now;
  pulse_ = {};
  segmenter_.restart();
  if (judge_) judge_->restart(now);
  tell(now, event::PhaseBegan{progress_.phase});
}

void Experiment::leave(Frame now) {
  if (voice_ == nullptr) return;
  if (trial_) end_trial(now);
  tell(now, event::Advanced{progress_});
  voice_ = nullptr;
}

void Experiment::update(const Tone& tone, Frame now) {
  keep_time(now);
  const SyllableSegmenter::State& song = segmenter_.update(tone.rms, now);
  const bool over = now >= trial_ends() ||
                    (config_.until == ExperimentConfig::Until::syllable && !song.in_syllable) ||
                    (config_.until == ExperimentConfig::Until::bout && !song.in_bout);
  if (trial_ && over) end_trial(now);
  follow_gestures(song, tone.hz, now);
  while (const std::optional<event::Measured> rendition =
             judge_ ? judge_->take_due(now) : std::nullopt) {
    detection_ = static_cast<const event::Detection&>(*rendition);
    tell(now, *rendition);
    if (rendition->met) fire(now);
  }
}

void Experiment::follow_gestures(const SyllableSegmenter::State& song, double hz, Frame now) {
  if (!rule_) return;
  const TriggerRule::Verdict verdict = rule_->judge(song, hz);
  detection_ = {song.bout, song.syllable, song.sounding ? hz : 0, verdict.threshold_hz};
  if (verdict.measured) tell(now, event::Measured{detection_, verdict.fires});
  if (verdict.fires) fire(now);
}

/// A trial's draws depend on its number and the seed alone.
bool Experiment::fire(Frame now) {
  if (trial_ || now < ready_at_ || finished()) return false;
  const auto number = static_cast<std::uint64_t>(++progress_.trials);
  ++progress_.phase_trials;
  const bool is_catch = chance(config_.seed, 2 * number) < config_.catch_share;
  const auto drawn = static_cast<std::size_t>(chance(config_.seed, 2 * number + 1) *
                                              static_cast<double>(config_.alterations.size()));
  const Alteration added = is_catch ? Alteration{} : strength() * config_.alterations[drawn];
  trial_ = {now, added};
  const double pulse = from_decibels(config_.pulse_db);
  pulse_ = {now, now + frames_in_ms(config_.pulse_ms, rate_),
            static_cast<float>(is_catch ? -pulse : pulse)};
  event::TrialBegan began{detection_, progress_.trials, progress_.phase,
                          strength(), is_catch,         added};
  if (!is_catch && strength() > 0) draw_stimulus(drawn, began, now);
  tell(now, began);
  const std::optional<std::int64_t> length = config_.phases[progress_.phase].trials;
  if (length && progress_.phase_trials >= *length) next_phase(now);
  tell(now, event::Advanced{progress_});
  return true;
}

/// It plays to its end, and no other trial begins before then.
void Experiment::draw_stimulus(std::size_t alteration, event::TrialBegan& trial, Frame now) {
  const auto found = config_.stimuli_of.find(alteration);
  if (found == config_.stimuli_of.end()) return;
  const std::vector<std::size_t>& indices = found->second;
  const std::size_t index = indices[static_cast<std::size_t>(chance(~config_.seed, trial.trial) *
                                                             static_cast<double>(indices.size()))];
  trial.stimulus = static_cast<int>(index);
  trial.stimulus_gain = static_cast<float>(trial.strength * config_.stimuli[index].gain);
  ready_at_ = now + std::ssize(*config_.stimuli[index].samples);
}

Frame Experiment::trial_ends() const {
  if (!trial_ || config_.until != ExperimentConfig::Until::duration) return never;
  return trial_->began + std::max<Frame>(frames_in_ms(config_.duration_ms, rate_), 1);
}

void Experiment::keep_time(Frame now) {
  progress_.phase_s += static_cast<double>(now - std::exchange(updated_at_, now)) / rate_;
  if (!finished() &&
      progress_.phase_s >= config_.phases[progress_.phase].seconds.value_or(INFINITY))
    next_phase(now);
  if (now - told_at_ < rate_ / 2) return;
  told_at_ = now;
  tell(now, event::Advanced{progress_});
}

void Experiment::next_phase(Frame now) {
  progress_ = {progress_.trials, progress_.phase + 1};
  tell(now, event::PhaseBegan{progress_.phase});
}

double Experiment::strength() const {
  const Phase& phase = config_.phases[progress_.phase];
  double share = 1;
  if (phase.trials)
    share = static_cast<double>(progress_.phase_trials) / static_cast<double>(*phase.trials);
  if (phase.seconds) share = progress_.phase_s / *phase.seconds;
  return std::lerp(phase.from, phase.to, std::min(share, 1.0));
}

void Experiment::end_trial(Frame now) {
  const double limited_db = 20 * std::log10(trial_ ? trial_->excess : 1);
  trial_.reset();
  ready_at_ = std::max(ready_at_, now + frames_in_ms(config_.refractory_ms, rate_));
  tell(now, event::TrialEnded{progress_.trials, limited_db});
}

}  // namespace syrinx
