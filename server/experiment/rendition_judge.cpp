#include "server/experiment/rendition_judge.hpp"

#include <algorithm>
#include <utility>

#include "server/dsp/frames.hpp"
#include "server/experiment/window_pitch.hpp"

namespace syrinx {
namespace {

constexpr double usual_pitch_span_ms = 16;
constexpr double pitch_rumble_hz = 250;
/// A detector rests for 20 ms after each hit.
constexpr auto most_waiting = static_cast<std::size_t>(latest_judgement_ms / 20) + 2;

}  // namespace

RenditionTiming::RenditionTiming(const Trigger* trigger, double moment_ms) {
  const double earliest_ms =
      std::max(moment_ms, trigger != nullptr ? trigger->after_onset_ms.value_or(0) : 0);
  std::pair span{std::max(earliest_ms - usual_pitch_span_ms, 0.0), earliest_ms};
  if (trigger != nullptr && trigger->target) span = trigger->target->pitch_ms.value_or(span);
  pitch_from_ms = span.first;
  pitch_to_ms = span.second;
  judged_ms = std::max(earliest_ms, pitch_to_ms);
}

RenditionJudge::RenditionJudge(const ExperimentConfig& experiment, double rate,
                               std::span<const PitchMemory> memories)
    : experiment_(experiment),
      rate_(rate),
      detector_(*experiment.detector, rate),
      rumble_(pitch_rumble_hz, rate),
      sound_(frames_in_ms(latest_judgement_ms + 2 * detector_hop_ms, rate)) {
  for (std::size_t i = 0; i < experiment.triggers.size(); ++i)
    thresholds_.emplace_back(experiment.triggers[i], memories[i]);
  waiting_.reserve(most_waiting);
}

void RenditionJudge::restart(Frame now) {
  detector_.restart();
  waiting_.clear();
  decided_at_ = now;
  last_onset_.reset();
}

void RenditionJudge::hear(std::span<const float> sound) {
  detector_.hear(sound);
  for (const float sample : sound) sound_.push(static_cast<float>(rumble_(sample)));
}

std::optional<event::Measured> RenditionJudge::take_due(Frame now) {
  if (now % detector_.hop() != 0) return std::nullopt;
  if (std::exchange(decided_at_, now) != now) {
    if (const std::optional<SyllableDetector::Hit> hit = detector_.decide()) add(*hit, now);
  }
  const auto due = std::ranges::find_if(waiting_, [&](const Waiting& each) {
    return each.rendition.onset + frames_in_ms(each.timing.judged_ms, rate_) <= now;
  });
  if (due == waiting_.end()) return std::nullopt;
  const event::Measured rendition = judge(*due, now);
  waiting_.erase(due);
  return rendition;
}

void RenditionJudge::add(SyllableDetector::Hit hit, Frame now) {
  const std::vector<Trigger>& triggers = experiment_.triggers;
  const double moment_ms = experiment_.detector->kinds[hit.kind].moment_ms;
  const Frame onset = now - frames_in_ms(moment_ms, rate_);
  if (!last_onset_ || onset - *last_onset_ > frames_in_ms(triggers.front().bout_gap_ms, rate_)) {
    ++bout_;
    syllable_ = 0;
  }
  last_onset_ = onset;
  repeat_ = syllable_++ > 0 && kinds_.front() == hit.kind ? repeat_ + 1 : 1;
  std::ranges::rotate(kinds_, kinds_.end() - 1);
  kinds_.front() = hit.kind;

  const auto trigger =
      std::ranges::find_if(triggers, [this](const Trigger& each) { return is_wanted_by(each); });
  const bool is_wanted = trigger != triggers.end();
  event::Measured rendition{{.bout = bout_,
                             .syllable = syllable_,
                             .kind = static_cast<int>(hit.kind),
                             .score = hit.score}};
  rendition.onset = onset;
  rendition.trigger = is_wanted ? static_cast<int>(trigger - triggers.begin()) : -1;
  if (waiting_.size() < most_waiting)
    waiting_.push_back({rendition, {is_wanted ? &*trigger : nullptr, moment_ms}});
}

bool RenditionJudge::is_wanted_by(const Trigger& trigger) const {
  if (!trigger.target) return false;
  const Trigger::Target& target = *trigger.target;
  return target.kind == kinds_.front() && target.repeat.value_or(repeat_) == repeat_ &&
         trigger.syllable.value_or(syllable_) == syllable_ &&
         std::ssize(target.after) < syllable_ &&
         std::equal(target.after.rbegin(), target.after.rend(), kinds_.begin() + 1);
}

event::Measured RenditionJudge::judge(const Waiting& waiting, Frame now) {
  event::Measured rendition = waiting.rendition;
  const Frame first = rendition.onset + frames_in_ms(waiting.timing.pitch_from_ms, rate_);
  const Frame last = rendition.onset + frames_in_ms(waiting.timing.pitch_to_ms, rate_);
  const std::span sound = sound_.last(last - first, now - last);
  if (rendition.trigger < 0) {
    rendition.hz = window_pitch(sound, rate_, 0, INFINITY);
    return rendition;
  }
  const Trigger& trigger = experiment_.triggers[rendition.trigger];
  rendition.hz = window_pitch(sound, rate_, trigger.min_hz, trigger.max_hz);
  if (rendition.hz == 0 && trigger.pitch) return rendition;
  PitchThreshold& threshold = thresholds_[rendition.trigger];
  const PitchThreshold::Verdict verdict = threshold.judge(rendition.hz);
  threshold.remember(rendition.hz);
  rendition.met = verdict.met;
  rendition.threshold_hz = verdict.threshold_hz;
  return rendition;
}

}  // namespace syrinx
