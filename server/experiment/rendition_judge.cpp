#include "server/experiment/rendition_judge.hpp"

#include <algorithm>
#include <utility>

#include "server/dsp/frames.hpp"

namespace syrinx {
namespace {

/// A detector rests for 20 ms after each detection.
constexpr auto most_open = static_cast<std::size_t>(latest_judgement_ms / 20) + 2;

}  // namespace

RenditionJudge::RenditionJudge(const ExperimentConfig& experiment, double rate,
                               std::span<const ThresholdMemory> memories, Listener& listener)
    : experiment_(experiment),
      rate_(rate),
      listener_(listener),
      segmenter_(experiment.triggers.front(), rate),
      tones_(rate),
      source_(experiment.detector ? syllables_by_detector(*experiment.detector, rate)
                                  : syllables_by_level(segmenter_, tones_)) {
  for (std::size_t i = 0; i < experiment.triggers.size(); ++i)
    thresholds_.emplace_back(experiment.triggers[i].pitch, experiment.triggers[i].window,
                             i < memories.size() ? memories[i] : ThresholdMemory{});
  open_.reserve(most_open);
}

void RenditionJudge::restart(Frame now) {
  segmenter_.restart();
  tones_.restart(now);
  source_->restart(now);
  in_bout_ = false;
}

void RenditionJudge::listen(const Tone& tone, Frame now) {
  const SyllableSegmenter::State& level = segmenter_.update(tone.rms, now);
  tones_.add(level.sounding ? tone : Tone{}, now);
  if (level.sounding) sung_at_ = now;
  const Frame bout_gap = frames_in_ms(experiment_.triggers.front().bout_gap_ms, rate_);
  in_bout_ = in_bout_ && (level.in_syllable || now - sung_at_ < bout_gap);
}

void RenditionJudge::judge(std::optional<Frame> masked_at, Frame now) {
  masked_at_ = masked_at;
  const SyllableSegmenter::State& level = segmenter_.state();
  const std::optional<FoundSyllable> found = source_->find(level, now);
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
  }
}

void RenditionJudge::finish(Frame now) {
  for (Open& open : open_) {
    open.trigger = nullptr;
    if (!open.has_ended) end(open, std::nullopt, now);
  }
  tell_finished();
}

event::Judgement RenditionJudge::present() const {
  if (!in_bout_) return {};
  return {.bout = bout_, .syllable = syllable_, .hz = tones_.present().hz};
}

void RenditionJudge::add(const FoundSyllable& syllable, Frame now) {
  if (!std::exchange(in_bout_, true)) {
    ++bout_;
    syllable_ = 0;
  }
  sung_at_ = now;
  repeat_ = syllable_++ > 0 && labels_.front() == syllable.label ? repeat_ + 1 : 1;
  std::ranges::rotate(labels_, labels_.end() - 1);
  labels_.front() = syllable.label;
  if (open_.size() == most_open) return;

  const std::vector<Trigger>& triggers = experiment_.triggers;
  const auto trigger =
      std::ranges::find_if(triggers, [this](const Trigger& each) { return is_wanted_by(each); });
  Open& open = open_.emplace_back(
      Open{{{bout_, syllable_, syllable.label, syllable.score, syllable.hz}, syllable.onset},
           trigger != triggers.end() ? &*trigger : nullptr,
           syllable.is_recognised,
           now,
           syllable.is_recognised});
  open.rendition.masked = is_masked(open);
  listener_.on_judged(open.rendition, false, now);
}

bool RenditionJudge::is_wanted_by(const Trigger& trigger) const {
  return !trigger.by_osc && trigger.label == labels_.front() &&
         trigger.repeat.value_or(repeat_) == repeat_ &&
         trigger.syllable.value_or(syllable_) == syllable_ &&
         std::ssize(trigger.after) < syllable_ &&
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
  RunningThreshold& threshold = thresholds_[index];
  const RunningThreshold::Verdict verdict = *hz > 0 || !trigger.pitch
                                                ? threshold.judge(*hz, listener_.trains())
                                                : RunningThreshold::Verdict{};
  open.has_pitch_window = trigger.judged_ms && trigger.uses_pitch();
  if (open.has_pitch_window && *hz > 0) threshold.remember(*hz);
  rendition.trigger = static_cast<int>(index) + 1;
  rendition.threshold_hz = verdict.threshold;
  rendition.held_hz = threshold.held();
  if (!trigger.judged_ms && !verdict.met) return;

  open.trigger = nullptr;
  open.judged_at = now;
  rendition.met = verdict.met;
  rendition.masked = is_masked(open);
  rendition.hz = trigger.judged_ms || trigger.uses_pitch() ? *hz : 0;
  listener_.on_judged(rendition, verdict.met, now);
}

/// A syllable whose end was not heard, or lay under our own sound, has no length and no level.
void RenditionJudge::end(Open& open, std::optional<Frame> offset, Frame now) {
  event::Rendition& rendition = open.rendition;
  open.has_ended = true;
  if (!open.is_recognised) open.trigger = nullptr;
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
  while (!open_.empty() && open_.front().has_ended && open_.front().trigger == nullptr) {
    listener_.on_rendition(open_.front().rendition, open_.front().judged_at);
    open_.erase(open_.begin());
  }
}

bool RenditionJudge::is_masked(const Open& open) const {
  return masked_at_ && *masked_at_ >= open.rendition.onset;
}

}  // namespace syrinx
