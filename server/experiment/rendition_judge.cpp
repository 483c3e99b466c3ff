#include "server/experiment/rendition_judge.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/dsp/frames.hpp"

namespace syrinx {
namespace {

/// A detector rests for 20 ms after each detection.
constexpr auto most_open = static_cast<std::size_t>(latest_judgement_ms / 20) + 2;
/// With a detector, sound this far under the bird's usual level keeps no bout going.
constexpr double least_bout_share = 0.125;
/// Our sound can hide a part of a bout for no longer.
constexpr double longest_drowning_ms = 10000;
/// A syllable that is heard for this long after our sound was not cut short by it.
constexpr double clear_end_ms = 5;
/// With no detector, a syllable's edges lie at this share of the bird's recent peaks.
constexpr double edge_share_of_peak = 0.05;
/// An edge that is further from where a syllable was found is that of some other sound.
constexpr double widest_onset_error_ms = 12;
/// A syllable whose end our own noise hid is remembered as so much longer than the threshold.
constexpr double beyond_threshold = 1.02;

}  // namespace

RenditionJudge::RenditionJudge(const ExperimentConfig& experiment, double rate,
                               std::span<const ThresholdMemory> memories, Listener& listener)
    : experiment_(experiment),
      rate_(rate),
      bout_gap_(frames_in_ms(experiment.triggers.front().bout_gap_ms, rate)),
      listener_(listener),
      microphone_(rate),
      segmenter_(experiment.triggers.front(), rate),
      timer_(segmenter_),
      tones_(rate),
      source_(experiment.detector ? syllables_by_detector(*experiment.detector, rate)
                                  : syllables_by_level(segmenter_, tones_)),
      usual_rms_(experiment.detector ? std::sqrt(experiment.detector->usual_power) : 0) {
  for (std::size_t i = 0; i < experiment.triggers.size(); ++i) {
    const Trigger& trigger = experiment.triggers[i];
    const ThresholdMemory memory = i < memories.size() ? memories[i] : ThresholdMemory{};
    triggers_.emplace_back(trigger, experiment.detector.get(), memory);
    if (trigger.feature() != Feature::pitch) continue;
    for (const float hz : memory.values) source_->follow(trigger.label, hz);
  }
  open_.reserve(most_open);
}

void RenditionJudge::restart(Frame now) {
  microphone_ = MicrophoneLevel(rate_);
  segmenter_.restart();
  timer_.restart();
  tones_.restart(now);
  source_->restart(now);
  in_bout_ = false;
  syllable_ = 0;
  masked_at_ = masked_as_song_at_ = drowned_at_ = -1;
}

void RenditionJudge::listen(const Tone& tone, const Overlay& overlay, Frame now) {
  overlay_ = overlay;
  if (overlay.masks) masked_at_ = now;
  if (overlay.masks_as_song) masked_as_song_at_ = now;
  if (overlay.drowns) drowned_at_ = now;
  const bool is_ours = in_syllable() ? overlay.explains_level : overlay.explains_onset;
  const double rms = microphone_.is_live() ? microphone_.rms() : tone.rms;
  const double edge = experiment_.detector ? experiment_.detector->edge_share * usual_rms_
                                           : edge_share_of_peak * microphone_.peak_rms();
  const double clear_rms = microphone_.is_live() ? microphone_.rms_over(edge) : tone.rms;
  timer_.update(is_ours ? 0 : clear_rms, now);
  const double found_rms = experiment_.detector ? clear_rms : tone.rms;
  const SyllableSegmenter::State& level = segmenter_.update(is_ours ? 0 : found_rms, now);
  tones_.add({level.sounding ? tone.hz : 0, is_ours ? 0 : rms}, now);
  const bool is_loud = found_rms >= least_bout_share * usual_rms_;
  bird_sings_ = level.sounding && is_loud;
  in_bout_ = in_bout_ || (bird_sings_ && continues_bout(now));
  if (bird_sings_ && in_bout_) sung_at_ = now;
  in_bout_ = in_bout_ && ((level.in_syllable && is_loud) || now - sung_at_ < bout_gap_);
}

void RenditionJudge::judge(Frame now) {
  const SyllableSegmenter::State& level = segmenter_.state();
  std::optional<FoundSyllable> found = source_->find(level, now);
  if (found && !found->is_recognised && (overlay_.uncovers || listener_.rests())) found.reset();
  if (const auto cause = found ? reason_to_ignore(*found, now) : std::nullopt) {
    listener_.on_event(now, event::Ignored{found->label, found->onset, *cause});
    found.reset();
  }
  if (!open_.empty() && !open_.back().has_ended) {
    Open& last = open_.back();
    const bool is_overdue = last.is_recognised &&
                            now > last.rendition.onset + frames_in_ms(longest_recognised_ms, rate_);
    if (!level.in_syllable)
      end(last, level.silent_since, now);
    else if (found || is_overdue)
      end(last, std::nullopt, now);
  }
  for (Open& open : open_) time(open, found.has_value(), now);
  tell_finished();
  if (found) add(*found, now);
  for (Open& open : open_) {
    if (open.judge != nullptr) decide(open, now);
    if (open.awaits != nullptr) judge_measure(open, now);
    if (now >= open.pitch_due) take_pitch(open, now);
  }
}

std::optional<event::Ignored::Cause> RenditionJudge::reason_to_ignore(const FoundSyllable& syllable,
                                                                      Frame now) const {
  if (!syllable.is_recognised) return std::nullopt;
  if (listener_.rests()) return event::Ignored::Cause::rest;
  if (overlay_.explains_song ||
      (masked_as_song_at_ >= syllable.onset && !in_bout_ && !continues_bout(now)))
    return event::Ignored::Cause::own_sound;
  if (syllable.level_db < experiment_.triggers.front().least_detected_db)
    return event::Ignored::Cause::level;
  return std::nullopt;
}

/// A trial ends when the bird is no longer heard. But its bout ends only in a pause that was heard.
bool RenditionJudge::continues_bout(Frame now) const {
  return syllable_ > 0 && drowned_at_ >= sung_at_ && now - drowned_at_ < bout_gap_ &&
         now - sung_at_ < frames_in_ms(longest_drowning_ms, rate_);
}

void RenditionJudge::finish(Frame now) {
  for (Open& open : open_) {
    open.judge = open.awaits = nullptr;
    open.pitch_due = never;
    open.is_timed = true;
    if (!open.has_ended) end(open, std::nullopt, now);
  }
  tell_finished();
}

event::Judgement RenditionJudge::present() const {
  if (!in_bout_) return {};
  return {.bout = bout_, .syllable = syllable_, .hz = tones_.present().hz};
}

void RenditionJudge::add(const FoundSyllable& syllable, Frame now) {
  if (!std::exchange(in_bout_, true) && !continues_bout(now)) {
    ++bout_;
    syllable_ = 0;
  }
  sung_at_ = now;
  repeat_ = syllable_++ > 0 && last_label_ == syllable.label ? repeat_ + 1 : 1;
  last_label_ = syllable.label;
  Open open{{{bout_, syllable_, syllable.label, syllable.score}, syllable.onset},
            nullptr,
            syllable.is_recognised,
            now,
            syllable.is_recognised,
            syllable.pitch_due};
  event::Rendition& rendition = open.rendition;
  rendition.follows_masking = syllable_ > 1 && masked_at_ >= clear_end_;
  rendition.masked = is_masked(open);
  clear_end_ = now;
  listener_.on_judged(rendition, false, now);

  open.began = timed_onset(syllable.onset);
  const Frame began = open.began.value_or(syllable.onset);
  for (TriggerState& each : triggers_) {
    if (each.wants(rendition, repeat_) && open.judge == nullptr) {
      open.judge = &each;
      const std::optional<Frame> from = each.interval_began();
      if (each.trigger().feature() == Feature::interval && from && !rendition.masked)
        rendition.interval_ms = ms_of(began - *from);
    }
    each.pass(rendition, began);
  }
  if (open_.size() < most_open) open_.push_back(open);
}

std::optional<Frame> RenditionJudge::timed_onset(Frame onset) const {
  const Frame began = timer_.state().began;
  if (began == never || std::abs(ms_of(began - onset)) > widest_onset_error_ms) return std::nullopt;
  return began;
}

/// A syllable has no length and no level if it runs into another sound, or lies under our own.
void RenditionJudge::time(Open& open, bool is_followed, Frame now) {
  if (open.is_timed) return;
  event::Rendition& rendition = open.rendition;
  const SyllableSegmenter::State& level = timer_.state();
  if (!open.began) open.began = timed_onset(rendition.onset);
  const double age_ms = ms_of(now - rendition.onset);
  rendition.end_masked = is_masked(open);
  if (rendition.end_masked || !open.began || level.began != *open.began || level.in_syllable) {
    open.is_timed = rendition.end_masked || is_followed ||
                    (open.began ? level.began != *open.began : age_ms > widest_onset_error_ms) ||
                    (open.has_ended && age_ms > longest_recognised_ms);
    return;
  }
  open.is_timed = true;
  const Frame frames = level.silent_since - *open.began;
  const std::optional<double> level_db = tones_.level_db(*open.began, level.silent_since);
  if (frames <= lag() || !level_db) return;
  rendition.sung_ms = ms_of(frames - lag());
  rendition.level_db = *level_db + 10 * std::log10(ms_of(frames) / *rendition.sung_ms);
}

void RenditionJudge::decide(Open& open, Frame now) {
  TriggerState& judge = *open.judge;
  const Trigger& trigger = judge.trigger();
  event::Rendition& rendition = open.rendition;
  if (now < rendition.onset + frames_in_ms(trigger.judged_ms.value_or(0), rate_)) return;
  if (trigger.judged_ms) open.judge = nullptr;
  const std::optional<double> hz = source_->pitch_for(trigger, rendition.onset, now);
  if (!hz) return;

  rendition.trigger = static_cast<int>(&judge - triggers_.data()) + 1;
  rendition.feature = trigger.feature();
  if (masked_as_song_at_ >= rendition.onset || (trigger.rule && is_masked(open))) {
    open.judge = nullptr;
    rendition.masked = true;
    return;
  }
  open.has_pitch_window = trigger.judged_ms && trigger.uses_pitch();
  if (rendition.feature == Feature::pitch) {
    judge_pitch(open, judge, *hz, now);
    return;
  }
  open.judge = nullptr;
  open.awaits = &judge;
  if (open.has_pitch_window) rendition.hz = *hz;
  if (!trigger.pitch_follows_decision()) open.pitch_due = never;
  rendition.threshold = judge.threshold.judge(0, listener_.trains()).threshold;
  rendition.held = judge.threshold.held();
}

void RenditionJudge::judge_pitch(Open& open, TriggerState& judge, double hz, Frame now) {
  const Trigger& trigger = judge.trigger();
  event::Rendition& rendition = open.rendition;
  const RunningThreshold::Verdict verdict = hz > 0 || !trigger.rule
                                                ? judge.threshold.judge(hz, listener_.trains())
                                                : RunningThreshold::Verdict{};
  if (open.has_pitch_window && hz > 0 && !is_masked(open)) judge.threshold.remember(hz);
  rendition.threshold = verdict.threshold;
  rendition.held = judge.threshold.held();
  if (!trigger.judged_ms && !verdict.met) return;

  open.judge = nullptr;
  rendition.masked = is_masked(open);
  rendition.hz = trigger.judged_ms || trigger.uses_pitch() ? hz : 0;
  if (!trigger.pitch_follows_decision()) open.pitch_due = never;
  announce(open, verdict.met, now);
}

/// A syllable that is too long is known to be so before it ends.
void RenditionJudge::judge_measure(Open& open, Frame now) {
  event::Rendition& rendition = open.rendition;
  const ThresholdRule rule = open.awaits->trigger().rule.value_or(ThresholdRule{});
  std::optional<double> measure = rendition.measure(rule.feature);
  const bool is_final = open.is_timed || rule.feature == Feature::interval;
  if (!is_final && rule.feature == Feature::duration && rule.above && open.began)
    measure = ms_of(timer_.state().silent_since - lag() - *open.began);
  if (measure && rendition.threshold != 0 && !rendition.met) {
    const bool met = rule.is_met(*measure, rendition.threshold);
    if (met || is_final) announce(open, met, now);
  }
  if (!is_final) return;
  if (!measure && rendition.met) measure = beyond_threshold * rendition.threshold;
  if (measure)
    open.awaits->threshold.remember(rendition.remembered = *measure);
  else
    rendition.threshold = 0;
  open.awaits = nullptr;
}

void RenditionJudge::announce(Open& open, bool met, Frame now) {
  open.judged_at = now;
  open.rendition.met = met;
  listener_.on_judged(open.rendition, met, now);
}

void RenditionJudge::take_pitch(Open& open, Frame now) {
  event::Rendition& rendition = open.rendition;
  open.pitch_due = never;
  rendition.hz = source_->pitch_of_kind(rendition.label, rendition.onset, now);
  rendition.masked = rendition.masked || is_masked(open);
}

void RenditionJudge::end(Open& open, std::optional<Frame> offset, Frame now) {
  event::Rendition& rendition = open.rendition;
  open.has_ended = true;
  if (!open.is_recognised) open.judge = nullptr;
  clear_end_ = offset.value_or(now) - frames_in_ms(clear_end_ms, rate_);
  if (open.has_pitch_window) return;
  const PitchBand band =
      rendition.trigger > 0 ? experiment_.triggers[rendition.trigger - 1].band : PitchBand{};
  rendition.hz = tones_.steady_pitch(rendition.onset, offset.value_or(now), band);
  rendition.masked = is_masked(open);
}

void RenditionJudge::tell_finished() {
  while (!open_.empty()) {
    const Open& open = open_.front();
    if (!open.has_ended || !open.is_timed || open.judge != nullptr || open.awaits != nullptr ||
        open.pitch_due != never)
      return;
    if (!open.rendition.masked) source_->follow(open.rendition.label, open.rendition.hz);
    listener_.on_event(open.judged_at, open.rendition);
    open_.erase(open_.begin());
  }
}

bool RenditionJudge::is_masked(const Open& open) const {
  return masked_at_ >= open.rendition.onset;
}

}  // namespace syrinx
