// One voice within an engine: its two sources, an output chain, and the alteration and the
// experiment that act on them. Real-time safe.
#pragma once

#include <span>

#include "server/dsp/moving_tract.hpp"
#include "server/engine/direct_source.hpp"
#include "server/engine/model_source.hpp"
#include "server/engine/output_chain.hpp"
#include "server/engine/output_fader.hpp"
#include "server/experiment/experiment.hpp"

namespace syrinx {

/// At a *tick* its experiment looks and its alteration moves; a voice with neither has no ticks.
/// Nothing that it does depends on how time is cut into periods.
class EngineVoice final : private TrialSink {
 public:
  EngineVoice(Slot slot, double rate, VoiceBank& bank, EngineSink& sink,
              const VoiceSetup& setup = {});

  void open(const VoiceSetup& setup, Frame now);
  /// Starts its model, if that has not been started. Until then it costs nothing.
  void wake();
  void change(Assignment assignment, Frame now);
  void lend(const command::Lend& lent);
  void play(InputBlock* block, Frame now);
  /// Gives back every block, and fades.
  void silence(Frame now);
  void trigger(Frame now);
  void set_loop(const Loop& loop);
  void cue(std::optional<std::size_t> context);
  /// All the card's inputs, interleaved.
  void hear_switches(std::span<const float> frames, std::size_t channels, Frame first);
  /// Whether its sound reaches an ear, and whether that of the voice that its trials start does.
  void set_outlet(Unheard outlet, bool starts_heard_voice, Frame now);
  // A replay calls these in place of its experiment, its detector of feedback and its timeline.
  void add(const Alteration& added) {
    may_move_ = may_move_ || added != added_;
    added_ = added;
  }
  void add_stimulus(std::span<const float> samples, float gain, Frame now) {
    output_chain_.play(samples, gain, now);
  }
  void cut_stimulus(Frame now) { output_chain_.cut_stimulus(now); }
  void answer_howl(HowlStage stage, Frame now);
  void shape_tract(const TractShape& shape, Frame now);

  /// Begins its fade.
  void close(Frame now);
  /// It lets go of its direct source and its experiment, which may be freed from then on.
  void sleep();

  /// Returns when the next is.
  Frame tick(Frame now);
  /// Its source's sound, as it is to be played.
  void finish(std::span<float> sound, Frame first) {
    if (tract_moves_) move_tract(sound, first);
    if (direct_runs_) mix_direct(sound, first);
    if (output_chain_.in_use()) output_chain_.process(sound, first);
    if (listens()) hear_loop(sound, first);
  }
  /// Whether a trial that acts has begun since the last call.
  bool take_trial_start() { return std::exchange(trial_began_, false); }

  [[nodiscard]] ModelSource& model() { return model_; }
  /// Null until it takes the voice's `sound`.
  [[nodiscard]] DirectSource* direct() const {
    return direct_runs_ || listens() ? direct_ : nullptr;
  }
  [[nodiscard]] const VoiceSettings& settings() const { return settings_; }
  /// Null if it has none.
  [[nodiscard]] const Experiment* experiment() const { return experiment_; }
  [[nodiscard]] int output() const { return fader_.wanted().output; }
  [[nodiscard]] OutputFader& fader() { return fader_; }
  /// Whether its sound only has to be added to one loudspeaker's. Good until its next tick.
  [[nodiscard]] bool is_plain() const {
    return awake_ && output() > 0 && fader_.is_settled() && !output_chain_.in_use() &&
           experiment_ == nullptr && !recorded_ && !subscribed && !watched && closes_at_ == never;
  }
  [[nodiscard]] bool awake() const { return awake_; }
  [[nodiscard]] bool recorded() const { return recorded_; }
  [[nodiscard]] Frame closes_at() const { return closes_at_; }
  /// The peak of its last 50 ms or so.
  [[nodiscard]] float level() const;

  bool subscribed = false, watched = false;
  float started_peak = 0;  ///< The level of the voice that its trials start.

 private:
  void play_stimulus(std::span<const float> samples, float gain, Frame now) override {
    add_stimulus(samples, gain, now);
  }
  [[nodiscard]] bool has_experiment() const {
    return experiment_ != nullptr && experiment_->is_with(*this);
  }
  [[nodiscard]] double excess() const;
  void run_experiment(Frame now);
  void start_direct();
  void place(Frame now);
  void move_tract(std::span<float> sound, Frame first);
  /// Returns when it is to be called next.
  Frame follow_shape(Frame now);
  void mix_direct(std::span<float> sound, Frame first);
  [[nodiscard]] bool listens() const { return experiment_ != nullptr && direct_ != nullptr; }
  void hear_loop(std::span<const float> played, Frame first);
  void guard_against_howl(Frame now);
  void retarget(Frame now);
  void alter(Frame now);
  [[nodiscard]] Frame next_tick(Frame now) const { return (now / tick_frames_ + 1) * tick_frames_; }
  void record(const Event& event) const;
  void on_trial_event(Frame at, const TrialEvent& event) override;
  [[nodiscard]] Playback playback(Frame now) const override;

  // What each tile reads comes first, so that many voices stay in the cache.
  Slot slot_;
  bool awake_ = false, recorded_;
  bool direct_runs_ = false, tract_moves_ = false;
  bool changed_ = true, may_move_ = false, trial_began_ = false;
  Frame closes_at_ = never;
  Experiment* experiment_;
  ModelSource model_;
  OutputChain output_chain_;
  OutputFader fader_;

  double rate_;
  Frame tick_frames_;
  VoiceBank* bank_;
  EngineSink* sink_;
  Frame experiment_due_ = never, alteration_due_ = never;
  DirectSource* direct_;
  bool is_replay_;
  int sound_edition_;
  double howl_cut_db_ = 0;
  bool howl_suspected_ = false, sings_motif_ = false;
  Unheard outlet_ = Unheard::no;
  bool starts_heard_voice_ = false;
  Alteration added_;
  AlterationRamp alteration_;
  VoiceSettings settings_;
  TractShape shape_{};
  std::optional<MovingTract> tract_;
  Frame breath_began_ = 0;
};

}  // namespace syrinx
