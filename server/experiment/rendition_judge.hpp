// Follows each syllable from its source to its end: its place in its bout, whether a trigger wants
// it, and its measures.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "server/experiment/microphone_level.hpp"
#include "server/experiment/own_sound.hpp"
#include "server/experiment/syllable_source.hpp"
#include "server/experiment/trial_event.hpp"
#include "server/experiment/trigger_state.hpp"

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
    /// Whether syllables are to be passed over.
    [[nodiscard]] virtual bool rests() const = 0;
    /// It is to fill in the phase and the context, and the trial if one begins.
    virtual void on_judged(event::Judgement& judgement, bool met, Frame now) = 0;
    virtual void on_event(Frame at, const TrialEvent& event) = 0;
  };

  /// The experiment and the listener must outlive it. There is a memory for each trigger.
  RenditionJudge(const ExperimentConfig& experiment, double rate,
                 std::span<const ThresholdMemory> memories, Listener& listener);

  void restart(Frame now);
  /// Every frame of the voice's `sound`.
  void hear(std::span<const float> sound) {
    source_->hear(sound);
    microphone_.hear(sound);
  }
  [[nodiscard]] Frame next_due(Frame now) const { return source_->next_due(now); }
  /// The first step at each tick: it follows the level.
  void listen(const Tone& tone, const Overlay& overlay, Frame now);
  /// The second.
  void judge(Frame now);
  /// Tells the syllables that have not ended, as far as they are known.
  void finish(Frame now);

  [[nodiscard]] bool in_syllable() const { return segmenter_.state().in_syllable; }
  [[nodiscard]] bool in_bout() const { return in_bout_; }
  /// How many the present bout has had; or 0.
  [[nodiscard]] std::int64_t syllables() const { return in_bout_ ? syllable_ : 0; }
  [[nodiscard]] bool bird_sings() const { return bird_sings_; }
  /// The place in the song, for a trial that no syllable began.
  [[nodiscard]] event::Judgement present() const;

 private:
  struct Open {
    event::Rendition rendition;
    TriggerState* judge;  ///< The one that is still to look at it, if any.
    bool is_recognised;
    Frame judged_at;
    bool has_pitch_window;  ///< If not, its pitch is the steady one of the whole syllable.
    Frame pitch_due;  ///< When its kind's own stretch has been heard, if that gives its pitch.
    bool has_ended = false;
    TriggerState* awaits = nullptr;  ///< The one whose rule waits for its end, if any.
    std::optional<Frame> began{};    ///< By the timer.
    bool is_timed = false;           ///< Its length and level are known, or never will be.
  };

  [[nodiscard]] std::optional<event::Ignored::Cause> reason_to_ignore(const FoundSyllable& syllable,
                                                                      Frame now) const;
  [[nodiscard]] bool continues_bout(Frame now) const;
  void add(const FoundSyllable& syllable, Frame now);
  [[nodiscard]] std::optional<Frame> timed_onset(Frame onset) const;
  void time(Open& open, bool is_followed, Frame now);
  void decide(Open& open, Frame now);
  void judge_pitch(Open& open, TriggerState& judge, double hz, Frame now);
  void judge_measure(Open& open, Frame now);
  void announce(Open& open, bool met, Frame now);
  [[nodiscard]] double ms_of(Frame frames) const {
    return 1000 * static_cast<double>(frames) / rate_;
  }
  [[nodiscard]] Frame lag() const { return microphone_.is_live() ? microphone_.lag() : 0; }
  void take_pitch(Open& open, Frame now);
  void end(Open& open, std::optional<Frame> offset, Frame now);
  void tell_finished();
  [[nodiscard]] bool is_masked(const Open& open) const;

  const ExperimentConfig& experiment_;
  double rate_;
  Frame bout_gap_;
  Listener& listener_;
  MicrophoneLevel microphone_;
  /// The first finds syllables and bouts. The second times them, by the microphone if there is one.
  SyllableSegmenter segmenter_, timer_;
  ToneHistory tones_;
  std::unique_ptr<SyllableSource> source_;
  std::vector<TriggerState> triggers_;
  std::vector<Open> open_;  ///< It never outgrows its capacity.
  double usual_rms_;        ///< Of the bird's syllables; or 0 with no detector.

  Overlay overlay_;
  /// When our own sound last did each of these.
  Frame masked_at_ = -1, masked_as_song_at_ = -1, drowned_at_ = -1;
  /// Of the last syllable. Our sound cannot have hidden another before then.
  Frame clear_end_ = 0;

  bool in_bout_ = false, bird_sings_ = false;
  Frame sung_at_ = 0;  ///< When there last was a syllable, or any sound.
  std::int64_t bout_ = 0, syllable_ = 0, repeat_ = 0;
  std::string_view last_label_;
};

}  // namespace syrinx
