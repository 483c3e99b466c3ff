// One voice within an engine: what it is told, its timeline and performer, and its alteration and
// experiment. Real-time safe.
#pragma once

#include <span>

#include "server/dsp/voice_bank.hpp"
#include "server/engine/command.hpp"
#include "server/engine/output_chain.hpp"
#include "server/engine/song_player.hpp"
#include "server/engine/timeline.hpp"
#include "server/experiment/experiment.hpp"

namespace syrinx {

/// It acts at two kinds of frame, and says each time when the next is. At a *turn* its gestures
/// take a new line. At a *tick* its experiment looks and its alteration moves; a voice with neither
/// has no ticks. None of this depends on how time is cut into periods.
class EngineVoice {
 public:
  EngineVoice(Slot slot, double rate, VoiceBank& bank, EngineSink& sink);

  void open(const command::Open& open, Frame now);
  /// Gives it its place in the bank, if it has none. Until then it costs nothing.
  void wake();
  void change(Assignment assignment, Frame now);
  void hold(const GesturePatch& patch, Frame now);
  void lend(std::span<float> delay_line) { output_chain_.lend(delay_line); }
  void trigger(Frame now);
  void sing(const command::Sing& sing, Frame now);
  /// In place of its experiment and its timeline, for a replay.
  void add(const Alteration& added) { added_ = added; }
  void steer(const Ramp& ramp) { steered_to_ = ramp; }
  /// Begins its fade.
  void close(Frame now);
  /// Gives up its place in the bank.
  void sleep();

  /// The bank has `wait` frames to integrate before it comes to `now`.
  Frame turn(Frame now, Frame wait);
  Frame tick(Frame now);
  /// Its sound from the bank, as it is to be played.
  void finish(std::span<float> sound, Frame first) {
    if (output_chain_.in_use()) output_chain_.process(sound, first);
  }

  [[nodiscard]] const VoiceSettings& settings() const { return settings_; }
  [[nodiscard]] Timeline& timeline() { return timeline_; }
  /// Null if it has none.
  [[nodiscard]] const Experiment* experiment() const { return experiment_; }
  [[nodiscard]] int output() const { return output_; }
  /// Whether its sound only has to be added to one loudspeaker's. Good until its next tick.
  [[nodiscard]] bool is_plain() const {
    return awake_ && output_ > 0 && !output_chain_.in_use() && experiment_ == nullptr &&
           !recorded_ && !subscribed && !watched && closes_at_ == never;
  }
  [[nodiscard]] bool awake() const { return awake_; }
  [[nodiscard]] bool recorded() const { return recorded_; }
  [[nodiscard]] Frame closes_at() const { return closes_at_; }

  /// The peak of its last 50 ms or so.
  [[nodiscard]] float level() const;
  [[nodiscard]] Gesture gesture_at(Frame now) const;

  bool subscribed = false, watched = false;

 private:
  /// What the alteration does to the gestures.
  struct Bend {
    bool operator==(const Bend&) const = default;

    float alpha = 0, beta = 0;
    std::array<float, source_count> gains{1, 1};
  };

  void perform(Frame now);
  void follow(const Ramp& ramp, Frame now, Frame wait);
  void aim(Frame now, Frame wait = 0);
  void watch(Frame now);
  void retarget(Frame now);
  void alter(Frame now);
  [[nodiscard]] Bend bend_for(const Alteration& alteration, Frame now) const;
  [[nodiscard]] Voicing voicing_for(const Alteration& alteration) const;
  [[nodiscard]] Frame frames_in(double seconds) const;
  [[nodiscard]] Frame next_tick(Frame now) const { return (now / tick_frames_ + 1) * tick_frames_; }
  void tell(const Event& event) const;

  // What each tile reads comes first, so that many voices stay in the cache.
  Slot slot_;
  int output_ = no_output;
  bool awake_ = false, recorded_ = false, steered_ = false;
  bool has_sung_ =
      false;  ///< Until it has, there is nothing to click, and changes are made at once.
  bool changed_ = true;
  Frame closes_at_ = never;

  Experiment* experiment_ = nullptr;
  OutputChain output_chain_;
  Timeline timeline_;
  Ramp ramp_;
  Frame ramp_began_ = 0;
  Bend bend_;
  std::optional<Ramp> steered_to_;  ///< Until its turn, which comes after that frame's tick.

  double rate_;
  Frame tick_frames_;
  VoiceBank* bank_;
  EngineSink* sink_;
  Frame watches_at_ = never, alters_at_ = never;
  std::optional<SongPlayer> player_;
  Alteration added_;
  AlterationRamp alteration_;
  VoiceSettings settings_;
};

}  // namespace syrinx
