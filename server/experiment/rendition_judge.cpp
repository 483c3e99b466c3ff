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

}  // namespace

RenditionJudge::RenditionJudge(const ExperimentConfig& experiment, double rate,
                               std::span<const ThresholdMemory> memories, Listener& listener)
    : experiment_(experiment),
      rate_(rate),
      listener_(listener),
      segmenter_(experiment.triggers.front(), rate),
      tones_(rate),
      source_(experiment.detector ? syllables_by_detector(*experiment.detector, rate)
                                  : syllables_by_level(segmenter_, tones_)),
      least_bout_rms_(experiment.detector
                          ? least_bout_share * std::sqrt(experiment.detector->usual_power)
                          : 0) {
  for (std::size_t i = 0; i < experiment.triggers.size(); ++i)
    thresholds_.emplace_back(experiment.triggers[i].pitch, experiment.triggers[i].window,
                             i < memories.size() ? memories[i] : ThresholdMemory{});
  for (std::size_t i = 0; i < std::min(memories.size(), experiment.triggers.size()); ++i) {
    for (const float hz : memories[i].values) source_->follow(experiment.triggers[i].label, hz);
  }
  open_.reserve(most_open);
}

void RenditionJudge::restart(Frame now) {
  segmenter_.restart();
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
  const SyllableSegmenter::State& level = segmenter_.update(is_ours ? 0 : tone.rms, now);
  tones_.add(level.sounding ? tone : Tone{}, now);
  const bool is_loud = tone.rms >= least_bout_rms_;
  bird_sings_ = level.sounding && is_loud;
  in_bout_ = in_bout_ || (bird_sings_ && continues_bout(now));
  if (bird_sings_ && in_bout_) sung_at_ = now;
  const Frame bout_gap = frames_in_ms(experiment_.triggers.front().bout_gap_ms, rate_);
  in_bout_ = in_bout_ && ((level.in_syllable && is_loud) || now - sung_at_ < bout_gap);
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
  tell_finished();
  if (found) add(*found, now);
  for (Open& open : open_) {
    if (open.trigger != nullptr) decide(open, now);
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
  const Frame bout_gap = frames_in_ms(experiment_.triggers.front().bout_gap_ms, rate_);
  return syllable_ > 0 && drowned_at_ >= sung_at_ && now - drowned_at_ < bout_gap &&
         now - sung_at_ < frames_in_ms(longest_drowning_ms, rate_);
}

void RenditionJudge::finish(Frame now) {
  for (Open& open : open_) {
    open.trigger = nullptr;
    open.pitch_due = never;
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
  repeat_ = syllable_++ > 0 && labels_.front() == syllable.label ? repeat_ + 1 : 1;
  std::ranges::rotate(labels_, labels_.end() - 1);
  labels_.front() = syllable.label;
  const bool follows_masking = syllable_ > 1 && masked_at_ >= clear_end_;
  follow_masking_ = follow_masking_ << 1U | (follows_masking ? 1U : 0U);
  clear_end_ = now;
  if (open_.size() == most_open) return;

  const std::vector<Trigger>& triggers = experiment_.triggers;
  const auto trigger =
      std::ranges::find_if(triggers, [this](const Trigger& each) { return is_wanted_by(each); });
  Open& open =
      open_.emplace_back(Open{{{bout_, syllable_, syllable.label, syllable.score}, syllable.onset},
                              trigger != triggers.end() ? &*trigger : nullptr,
                              syllable.is_recognised,
                              now,
                              syllable.is_recognised,
                              syllable.pitch_due});
  open.rendition.follows_masking = follows_masking;
  open.rendition.masked = is_masked(open);
  listener_.on_judged(open.rendition, false, now);
}

bool RenditionJudge::is_wanted_by(const Trigger& trigger) const {
  return !trigger.by_osc && trigger.label == labels_.front() &&
         trigger.repeat.value_or(repeat_) == repeat_ &&
         trigger.syllable.value_or(syllable_) == syllable_ &&
         std::ssize(trigger.after) < syllable_ &&
         follow_masking_ % (1U << trigger.after.size()) == 0 &&
         std::equal(trigger.after.rbegin(), trigger.after.rend(), labels_.begin() + 1);
}

void RenditionJudge::decide(Open& open, Frame now) {
  const Trigger& trigger = *open.trigger;
  event::Rendition& rendition = open.rendition;
  if (now < rendition.onset + frames_in_ms(trigger.judged_ms.value_or(0), rate_)) return;
  if (trigger.judged_ms) open.trigger = nullptr;
  const std::optional<double> hz = source_->pitch_for(trigger, rendition.onset, now);
  if (!hz) return;

  const auto index = &trigger - experiment_.triggers.data();
  rendition.trigger = static_cast<int>(index) + 1;
  if (masked_as_song_at_ >= rendition.onset || (trigger.pitch && is_masked(open))) {
    open.trigger = nullptr;
    rendition.masked = true;
    return;
  }
  RunningThreshold& threshold = thresholds_[index];
  const RunningThreshold::Verdict verdict = *hz > 0 || !trigger.pitch
                                                ? threshold.judge(*hz, listener_.trains())
                                                : RunningThreshold::Verdict{};
  open.has_pitch_window = trigger.judged_ms && trigger.uses_pitch();
  if (open.has_pitch_window && *hz > 0 && !is_masked(open)) threshold.remember(*hz);
  rendition.threshold_hz = verdict.threshold;
  rendition.held_hz = threshold.held();
  if (!trigger.judged_ms && !verdict.met) return;

  open.trigger = nullptr;
  open.judged_at = now;
  rendition.met = verdict.met;
  rendition.masked = is_masked(open);
  rendition.hz = trigger.judged_ms || trigger.uses_pitch() ? *hz : 0;
  if (!trigger.pitch_follows_decision()) open.pitch_due = never;
  listener_.on_judged(rendition, verdict.met, now);
}

void RenditionJudge::take_pitch(Open& open, Frame now) {
  event::Rendition& rendition = open.rendition;
  open.pitch_due = never;
  rendition.hz = source_->pitch_of_kind(rendition.label, rendition.onset, now);
  rendition.masked = rendition.masked || is_masked(open);
}

/// A syllable whose end was not heard, or lay under our own sound, has no length and no level.
void RenditionJudge::end(Open& open, std::optional<Frame> offset, Frame now) {
  event::Rendition& rendition = open.rendition;
  open.has_ended = true;
  if (!open.is_recognised) open.trigger = nullptr;
  clear_end_ = offset.value_or(now) - frames_in_ms(clear_end_ms, rate_);
  if (offset && *offset > rendition.onset && !is_masked(open)) {
    rendition.sung_ms = 1000 * static_cast<double>(*offset - rendition.onset) / rate_;
    rendition.level_db = tones_.level_db(rendition.onset, *offset);
  }
  if (open.has_pitch_window) return;
  const PitchBand band =
      rendition.trigger > 0 ? experiment_.triggers[rendition.trigger - 1].band : PitchBand{};
  rendition.hz = tones_.steady_pitch(rendition.onset, offset.value_or(now), band);
  rendition.masked = is_masked(open);
}

void RenditionJudge::tell_finished() {
  while (!open_.empty()) {
    const Open& open = open_.front();
    if (!open.has_ended || open.trigger != nullptr || open.pitch_due != never) return;
    if (!open.rendition.masked) source_->follow(open.rendition.label, open.rendition.hz);
    listener_.on_event(open.judged_at, open.rendition);
    open_.erase(open_.begin());
  }
}

bool RenditionJudge::is_masked(const Open& open) const {
  return masked_at_ >= open.rendition.onset;
}

}  // namespace syrinx
