// Where an experiment's syllables come from. Nothing after a source knows of which kind it is.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "server/experiment/syllable_segmenter.hpp"
#include "server/experiment/tone_history.hpp"

namespace syrinx {

struct FoundSyllable {
  Frame onset = 0;
  std::string_view label{};
  double score = 0;
  double level_db = 0;
  Frame pitch_due = never;  ///< When `pitch_of_kind` can be asked, if its kind has a pitch.
  /// Whether it was known by its shape, and so stays a syllable even if the level has fallen.
  bool is_recognised = false;
};

/// Real-time safe.
class SyllableSource {
 public:
  virtual ~SyllableSource() = default;

  virtual void restart(Frame /*now*/) {}
  /// Every frame of the voice's `sound`, in order, if the experiment takes it.
  virtual void hear(std::span<const float> /*sound*/) {}
  /// It must be asked at this frame too.
  [[nodiscard]] virtual Frame next_due(Frame /*now*/) const { return never; }

  /// The syllable that it finds now, if any.
  virtual std::optional<FoundSyllable> find(const SyllableSegmenter::State& level, Frame now) = 0;
  /// The pitch that the trigger is to judge now, or 0 if it has none. Empty if the syllable is no
  /// target at this moment.
  [[nodiscard]] virtual std::optional<double> pitch_for(const Trigger& trigger, Frame onset,
                                                        Frame now) const = 0;
  /// Over the stretch in which that kind's is steady; or 0.
  [[nodiscard]] virtual double pitch_of_kind(std::string_view /*label*/, Frame /*onset*/,
                                             Frame /*now*/) const {
    return 0;
  }
  /// Told each rendition's pitch, so that it can keep up with a bird that learns.
  virtual void follow(std::string_view /*label*/, double /*hz*/) {}
};

/// Each rise of the gestures' level is a syllable, with the gestures' pitch. Both must outlive it.
std::unique_ptr<SyllableSource> syllables_by_level(const SyllableSegmenter& segmenter,
                                                   const ToneHistory& tones);
/// From the sound itself. The model must outlive it.
std::unique_ptr<SyllableSource> syllables_by_detector(const DetectorModel& model, double rate);

}  // namespace syrinx
