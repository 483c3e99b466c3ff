// Follows each syllable from its source to its end: its place in its bout, whether a trigger wants
// it, and its measures.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "server/experiment/running_threshold.hpp"
#include "server/experiment/syllable_source.hpp"
#include "server/experiment/trial_event.hpp"

namespace syrinx {

/// A recognised syllable is told no later than this after its onset, although the sound goes on.
inline constexpr double longest_recognised_ms = 1000;

/// All but the constructor is real-time safe.
class RenditionJudge {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    /// Whether the bird is being trained at present.
    [[nodiscard]] virtual bool trains() const = 0;
    /// It is to fill in the phase, and the trial if one begins.
    virtual void on_judged(event::Judgement& judgement, bool met, Frame now) = 0;
    virtual void on_rendition(const event::Rendition& rendition, Frame judged_at) = 0;
  };

  /// The experiment and the listener must outlive it. There is a memory for each trigger.
  RenditionJudge(const ExperimentConfig& experiment, double rate,
                 std::span<const ThresholdMemory> memories, Listener& listener);

  void restart(Frame now);
  void hear(std::span<const float> sound) { source_->hear(sound); }
  [[nodiscard]] Frame next_due(Frame now) const { return source_->next_due(now); }
  /// The first step at each tick: it follows the level.
  void listen(const Tone& tone, Frame now);
  /// The second. Our own sound was last in the cage at `masked_at`.
  void judge(std::optional<Frame> masked_at, Frame now);
  /// Tells the syllables that have not ended, as far as they are known.
  void finish(Frame now);

  [[nodiscard]] bool in_syllable() const { return segmenter_.state().in_syllable; }
  [[nodiscard]] bool in_bout() const { return in_bout_; }
  /// The place in the song, for a trial that no syllable began.
  [[nodiscard]] event::Judgement present() const;

 private:
  struct Open {
    event::Rendition rendition;
    const Trigger* trigger;  ///< The one that is still to judge it, if any.
    bool is_recognised;
    Frame judged_at;
    bool has_pitch_window;  ///< If not, its pitch is the steady one of the whole syllable.
    bool has_ended = false;
  };

  void add(const FoundSyllable& syllable, Frame now);
  [[nodiscard]] bool is_wanted_by(const Trigger& trigger) const;
  void decide(Open& open, Frame now);
  void end(Open& open, std::optional<Frame> offset, Frame now);
  void tell_finished();
  [[nodiscard]] bool is_masked(const Open& open) const;

  const ExperimentConfig& experiment_;
  double rate_;
  Listener& listener_;
  SyllableSegmenter segmenter_;
  ToneHistory tones_;
  std::unique_ptr<SyllableSource> source_;
  std::vector<RunningThreshold> thresholds_;
  std::vector<Open> open_;  ///< It never outgrows its capacity.
  std::optional<Frame> masked_at_;

  bool in_bout_ = false;
  Frame sung_at_ = 0;  ///< When there last was a syllable, or any sound.
  std::int64_t bout_ = 0, syllable_ = 0, repeat_ = 0;
  std::array<std::string_view, longest_context + 1> labels_{};  ///< The newest first.
};

}  // namespace syrinx
