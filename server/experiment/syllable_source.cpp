#include "server/experiment/syllable_source.hpp"

#include <algorithm>
#include <utility>

#include "server/dsp/filters.hpp"
#include "server/dsp/frames.hpp"
#include "server/experiment/syllable_detector.hpp"
#include "server/experiment/window_pitch.hpp"

namespace syrinx {
namespace {

class LevelSource final : public SyllableSource {
 public:
  LevelSource(const SyllableSegmenter& segmenter, const ToneHistory& tones)
      : segmenter_(segmenter), tones_(tones) {}

  std::optional<FoundSyllable> find(const SyllableSegmenter::State& level, Frame now) override {
    return level.is_onset ? std::optional(FoundSyllable{now}) : std::nullopt;
  }

  /// With no labels, the band is what tells the target from other syllables.
  [[nodiscard]] std::optional<double> pitch_for(const Trigger& trigger, Frame /*onset*/,
                                                Frame /*now*/) const override {
    const double hz = tones_.present().hz;
    return segmenter_.state().sounding && trigger.band.holds(hz) ? std::optional(hz) : std::nullopt;
  }

 private:
  const SyllableSegmenter& segmenter_;
  const ToneHistory& tones_;
};

/// Of the filter against rumble, which runs only where a pitch is taken.
constexpr double settling_ms = 16;

class DetectorSource final : public SyllableSource {
 public:
  DetectorSource(const DetectorModel& model, double rate)
      : model_(model),
        rate_(rate),
        detector_(model, rate),
        rumble_(pitch_rumble_hz, rate),
        sound_(frames_in_ms(latest_judgement_ms + 2 * detector_hop_ms + settling_ms, rate)),
        filtered_(frames_in_ms(latest_judgement_ms + 2 * detector_hop_ms + settling_ms, rate)) {
    for (const DetectorModel::Kind& kind : model.kinds)
      expected_hz_.push_back(kind.pitch ? kind.pitch->hz : 0);
  }

  void restart(Frame now) override {
    detector_.restart();
    decided_at_ = now;
  }

  void hear(std::span<const float> sound) override {
    detector_.hear(sound);
    sound_.push(sound);
  }

  [[nodiscard]] Frame next_due(Frame now) const override {
    return (now / detector_.hop() + 1) * detector_.hop();
  }

  std::optional<FoundSyllable> find(const SyllableSegmenter::State& /*level*/, Frame now) override {
    if (now % detector_.hop() != 0 || std::exchange(decided_at_, now) == now) return std::nullopt;
    const std::optional<SyllableDetector::Detection> found = detector_.decide(now);
    if (!found) return std::nullopt;
    const DetectorModel::Kind& kind = model_.kinds[found->kind];
    const Frame onset = now - frames_in_ms(kind.moment_ms, rate_);
    const double to_ms = model_.pitch_span_of(kind).to_ms;
    return FoundSyllable{onset,
                         kind.label,
                         found->score,
                         found->level_db,
                         to_ms > 0 ? onset + frames_in_ms(to_ms, rate_) : never,
                         true};
  }

  /// The kind's own band serves a stretch whose middle lies in the kind's own.
  [[nodiscard]] std::optional<double> pitch_for(const Trigger& trigger, Frame onset,
                                                Frame now) const override {
    if (trigger.pitch_follows_decision()) return 0;
    const std::size_t kind = model_.find(trigger.label).value_or(0);
    const Trigger::Span span = trigger.pitch_span.value_or(Trigger::Span{});
    const Trigger::Span own = model_.pitch_span_of(model_.kinds[kind]);
    const double middle_ms = (span.from_ms + span.to_ms) / 2;
    if (trigger.band.is_everything() && middle_ms >= own.from_ms && middle_ms <= own.to_ms)
      return pitch_near_expected(kind, sound_in(span, onset, now));
    return window_pitch(sound_in(span, onset, now), rate_, trigger.band).hz;
  }

  [[nodiscard]] double pitch_of_kind(std::string_view label, Frame onset,
                                     Frame now) const override {
    const std::size_t kind = model_.find(label).value_or(0);
    return pitch_near_expected(kind,
                               sound_in(model_.pitch_span_of(model_.kinds[kind]), onset, now));
  }

  void follow(std::string_view label, double hz) override {
    constexpr double share = 0.05;
    constexpr double widest_ratio = 1.6;
    const std::size_t kind = model_.find(label).value_or(0);
    const std::optional<DetectorModel::SteadyPitch>& learned = model_.kinds[kind].pitch;
    if (learned && hz > learned->hz / widest_ratio && hz < learned->hz * widest_ratio)
      expected_hz_[kind] = std::lerp(expected_hz_[kind], hz, share);
  }

 private:
  [[nodiscard]] std::span<const float> sound_in(Trigger::Span span, Frame onset, Frame now) const {
    const Frame first = onset + frames_in_ms(span.from_ms, rate_);
    const Frame last = onset + frames_in_ms(span.to_ms, rate_);
    const Frame settling = frames_in_ms(settling_ms, rate_);
    const std::span sound = sound_.last(settling + last - first, now - last);
    Highpass rumble = rumble_;
    rumble.settle_on(sound.front());
    for (std::size_t i = 0; i < sound.size(); ++i)
      filtered_[i] = static_cast<float>(rumble(sound[i]));
    return std::span(filtered_).subspan(settling, last - first);
  }

  [[nodiscard]] double pitch_near_expected(std::size_t kind, std::span<const float> sound) const {
    const double hz = expected_hz_[kind];
    return window_pitch(sound, rate_, hz > 0 ? band_around(hz) : PitchBand{}, hz).hz;
  }

  const DetectorModel& model_;
  double rate_;
  SyllableDetector detector_;
  Highpass rumble_;
  SampleHistory sound_;
  mutable std::vector<float> filtered_;  ///< Room to work in.
  Frame decided_at_ = 0;
  std::vector<double> expected_hz_;  ///< For each kind; or 0.
};

}  // namespace

std::unique_ptr<SyllableSource> syllables_by_level(const SyllableSegmenter& segmenter,
                                                   const ToneHistory& tones) {
  return std::make_unique<LevelSource>(segmenter, tones);
}

std::unique_ptr<SyllableSource> syllables_by_detector(const DetectorModel& model, double rate) {
  return std::make_unique<DetectorSource>(model, rate);
}

}  // namespace syrinx
