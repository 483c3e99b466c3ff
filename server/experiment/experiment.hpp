// Runs an experiment's trials on one voice, and keeps to its schedule.
#pragma once

#include <atomic>
#include <optional>
#include <span>

#include "server/experiment/rendition_judge.hpp"
#include "server/experiment/switch_input.hpp"
#include "server/gesture/loudness.hpp"

namespace syrinx {

/// It outlasts a voice that is stopped and started again. All but the constructor is real-time
/// safe, and belongs to the thread of the engine that it is lent to.
class Experiment final : private RenditionJudge::Listener {
 public:
  struct Pulse {
    Frame first = 0, last = 0;
    float level = 0;
  };

  /// `memories` are those of its triggers, as far as there are any.
  Experiment(ExperimentConfig config, int rate, const ExperimentProgress& progress = {},
             std::span<const ThresholdMemory> memories = {});
  Experiment(const Experiment&) = delete;
  Experiment& operator=(const Experiment&) = delete;
  ~Experiment() override = default;

  /// It leaves any voice that it was with.
  void join(TrialSink& voice, Frame now);
  void leave(Frame now);
  [[nodiscard]] bool is_with(const TrialSink& voice) const { return voice_ == &voice; }

  /// To be called every third of a millisecond or so, with what the gestures would sing unaltered.
  /// `playing` need not tell of a stimulus.
  void update(const Tone& tone, Playing playing, Frame now);
  /// Every frame of the voice's `sound`, if it `takes_sound`.
  void hear(std::span<const float> sound) { judge_.hear(sound); }
  /// Every frame of the voice's output, beside its microphone's.
  void hear_loop(std::span<const float> played, std::span<const float> heard) {
    own_sound_.add(played, heard);
    if (!config_.takes_sound()) judge_.hear(heard);
  }
  /// All the card's inputs, interleaved.
  void hear_switches(std::span<const float> frames, std::size_t channels, Frame first);
  /// The context of that index is in force until another cue comes. An empty one ends that.
  void cue(std::optional<std::size_t> context) { cued_ = context; }
  void set_loop(const Loop& loop) { own_sound_.set_loop(loop); }
  /// Any thread may call it.
  void set_circumstances(Circumstances circumstances) { circumstances_.store(circumstances); }
  /// It must be updated at this frame too.
  [[nodiscard]] Frame next_due(Frame now) const {
    return std::min(trial_ends(), judge_.next_due(now));
  }
  /// A message or a key asks for a trial.
  void ask(Frame now);

  [[nodiscard]] bool is_in_trial() const { return trial_.has_value(); }
  /// The voice's peak over its ceiling, as a ratio.
  void note_excess(double excess) {
    if (trial_) trial_->excess = std::max(trial_->excess, excess);
  }

  /// What the present trial adds to the voice's alteration.
  [[nodiscard]] Alteration added() const { return trial_ ? trial_->added : Alteration{}; }
  [[nodiscard]] const Pulse& pulse() const { return pulse_; }
  /// The one in force; or null.
  [[nodiscard]] const Context* context() const { return context_; }
  /// It never changes, so any thread may read it.
  [[nodiscard]] const ExperimentConfig& config() const { return config_; }

 private:
  struct RunningTrial {
    Frame ends;
    Alteration added;
    double excess = 1;
  };

  [[nodiscard]] bool trains() const override { return !finished() && strength() > 0; }
  [[nodiscard]] bool rests() const override { return rest_ != Rest::none && rest_ <= Rest::record; }
  void on_judged(event::Judgement& judgement, bool met, Frame now) override;
  void on_event(Frame at, const TrialEvent& event) override { tell(at, event); }

  void begin_trial(event::Judgement& judgement, Frame now);
  [[nodiscard]] Frame trial_ends() const { return trial_ ? trial_->ends : never; }
  [[nodiscard]] bool can_begin_trial(Frame now) const;
  /// Empty if the context has none.
  [[nodiscard]] std::optional<std::size_t> draw_alteration(std::int64_t trial) const;
  [[nodiscard]] const Stimulus* draw_stimulus(std::size_t alteration, std::int64_t trial) const;
  void cut_stimulus(Frame now);
  void follow_prompts(Frame now);
  bool begin_prompted_trial(Frame now);
  void follow_context(int minute, Frame now);
  void keep_quota(Circumstances around);
  void count_bout(const event::Judgement& judgement);
  void tell_phase(Frame now) const;
  void keep_time(bool adds_sound, Frame now);
  void keep_calendar(std::int32_t day, Frame now);
  void follow_rest(Rest asked, Rest limit, Frame now);
  void next_phase(Frame now);
  [[nodiscard]] double strength() const;
  void end_trial(Frame now);
  [[nodiscard]] bool finished() const { return progress_.phase >= config_.phases.size(); }
  void tell(Frame at, const TrialEvent& event) const { voice_->on_trial_event(at, event); }

  ExperimentConfig config_;
  int rate_;
  RenditionJudge judge_;
  OwnSound own_sound_;
  ExperimentProgress progress_;
  DoseLimiter dose_;
  std::atomic<Circumstances> circumstances_{Circumstances{}};
  Rest rest_ = Rest::none;

  TrialSink* voice_ = nullptr;
  Frame updated_at_ = 0, told_at_ = 0, ready_at_ = 0, stimulus_ends_ = 0;
  std::optional<RunningTrial> trial_;
  Pulse pulse_;

  SwitchInput key_;
  Frame timer_due_ = never;
  std::optional<Frame> asked_at_;  ///< Of a trial that waits for a pause in the song.

  std::vector<SwitchInput> cue_inputs_;  ///< One for each context.
  std::optional<std::size_t> cued_;
  const Context* context_ = nullptr;
  std::int64_t drawn_bout_ = 0, counted_bout_ = 0;
  bool in_catch_bout_ = false;
};

}  // namespace syrinx
