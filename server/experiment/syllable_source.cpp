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

class DetectorSource final : public SyllableSource {
 public:
  DetectorSource(const DetectorModel& model, double rate)
      : model_(model),
        rate_(rate),
        detector_(model, rate),
        rumble_(rumble_hz, rate),
        sound_(frames_in_ms(latest_judgement_ms + 2 * detector_hop_ms, rate)) {}

  void restart(Frame now) override {
    detector_.restart();
    decided_at_ = now;
  }

  void hear(std::span<const float> sound) override {
    detector_.hear(sound);
    for (const float sample : sound) sound_.push(static_cast<float>(rumble_(sample)));
  }

  [[nodiscard]] Frame next_due(Frame now) const override {
    return (now / detector_.hop() + 1) * detector_.hop();
  }

  std::optional<FoundSyllable> find(const SyllableSegmenter::State& /*level*/, Frame now) override {
    if (now % detector_.hop() != 0 || std::exchange(decided_at_, now) == now) return std::nullopt;
    const std::optional<SyllableDetector::Detection> found = detector_.decide();
    if (!found) return std::nullopt;
    const DetectorModel::Kind& kind = model_.kinds[found->kind];
    const Frame onset = now - frames_in_ms(kind.moment_ms, rate_);
    const Trigger::Span span{std::max(kind.moment_ms - usual_pitch_span_ms, 0.0), kind.moment_ms};
    return FoundSyllable{onset, kind.label, found->score, pitch_over(span, {}, onset, now), true};
  }

  [[nodiscard]] std::optional<double> pitch_for(const Trigger& trigger, Frame onset,
                                                Frame now) const override {
    return pitch_over(trigger.pitch_span.value_or(Trigger::Span{}), trigger.band, onset, now);
  }

 private:
  static constexpr double rumble_hz = 250;

  [[nodiscard]] double pitch_over(Trigger::Span span, PitchBand band, Frame onset,
                                  Frame now) const {
    const Frame first = onset + frames_in_ms(span.from_ms, rate_);
    const Frame last = onset + frames_in_ms(span.to_ms, rate_);
    return window_pitch(sound_.last(last - first, now - last), rate_, band.min_hz, band.max_hz);
  }

  const DetectorModel& model_;
  double rate_;
  SyllableDetector detector_;
  Highpass rumble_;
  SampleHistory sound_;
  Frame decided_at_ = 0;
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
