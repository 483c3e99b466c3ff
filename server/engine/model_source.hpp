// A voice's song by the physical model: its gestures at each frame, handed to the bank.
// Real-time safe.
#pragma once

#include <array>
#include <optional>

#include "server/dsp/frames.hpp"
#include "server/dsp/voice_bank.hpp"
#include "server/engine/command.hpp"
#include "server/engine/song_player.hpp"
#include "server/engine/timeline.hpp"
#include "server/engine/tract_glide.hpp"
#include "server/gesture/loudness.hpp"

namespace syrinx {

/// At a *turn* its gestures take a new line, and it says when the next turn is.
class ModelSource {
 public:
  ModelSource(Slot slot, double rate, VoiceBank& bank, EngineSink& sink, const VoiceSetup& setup);

  /// Takes its place in the bank, and gives it up. With none, it costs nothing.
  void start(const VoiceSettings& settings) { bank_->open(slot_, settings.voicing()); }
  void stop() { bank_->close(slot_); }

  void hold(const GesturePatch& patch, const VoiceSettings& settings, Frame now);
  /// For a turn at that frame, which must be no sooner than those booked before. False if there is
  /// no room.
  bool book_hold(const GesturePatch& patch, Frame at);
  void take_booked_holds(const VoiceSettings& settings, Frame now);
  void play(InputBlock* block, Frame now) {
    is_shaped_ = is_shaped_ || !block->shapes.empty();
    timeline_.insert(block, now);
  }
  void hold_shape(std::size_t index, float value);
  void sing(const command::Sing& sing, const VoiceSettings& settings, Frame now);
  /// In place of its timeline, for a replay.
  void steer(const Ramp& ramp) { steered_to_ = ramp; }
  /// Gives back every block, and fades.
  void silence(Frame now) { timeline_.silence(now); }

  /// Asks memory for what its next turn will read. Many such requests overlap, as turns do not.
  void prefetch() const {
    timeline_.prefetch();
    __builtin_prefetch(&ramp_);
    __builtin_prefetch(&bend_);
  }
  /// The bank has `wait` frames to integrate before it comes to `now`.
  Frame turn(const VoiceSettings& settings, Frame now, Frame wait);
  void alter(const Alteration& alteration, const VoiceSettings& settings, Frame now);

  /// Ahead of any alteration, as is the tone.
  [[nodiscard]] Gesture gesture_at(Frame now) const { return ramp_.after(now - ramp_began_); }
  [[nodiscard]] Tone tone_at(const VoiceSettings& settings, Frame now) const;
  [[nodiscard]] bool sings_at(Frame now) const;
  /// While no one can hear it, the bank and the record get one still gesture for each note and each
  /// pause. A change of settings then needs a turn.
  [[nodiscard]] bool is_hushed() const { return is_hushed_; }
  /// The sources that have sung so far, or sing now; or both, if neither has.
  [[nodiscard]] std::array<bool, source_count> sides_in_use(Frame now) const;
  /// Whether anything has given its tract a shape.
  [[nodiscard]] bool is_shaped() const { return is_shaped_; }
  /// When a stream began to. Its shapes are taken at the same places wherever that was.
  [[nodiscard]] Frame shaped_since() const { return shaped_since_; }
  [[nodiscard]] TractShape shape() const { return streamed_shape_.value_or(held_shape_); }
  /// While it does, it must be altered at every frame.
  [[nodiscard]] bool tract_glides_at(Frame now) const { return glide_.moves_at(now); }
  [[nodiscard]] bool has_sung() const { return has_sung_; }
  /// Of its last 50 ms or so, ahead of its limiter.
  [[nodiscard]] float peak() const { return bank_->peak(slot_); }

 private:
  /// What the alteration does to the gestures.
  struct Bend {
    bool operator==(const Bend&) const = default;

    float alpha = 0, beta = 0;
    std::array<float, source_count> gains{1, 1};
  };
  struct BookedHold {
    Frame at;
    GesturePatch patch;
  };

  void follow_shape(Frame now);
  void step_song(const VoiceSettings& settings, Frame now);
  void follow(const Ramp& ramp, Frame now, Frame wait);
  [[nodiscard]] const Ramp& played() const { return is_hushed_ ? still_ : ramp_; }
  [[nodiscard]] Gesture played_at(Frame now) const { return played().after(now - ramp_began_); }
  void aim(Frame now, Frame wait = 0);
  [[nodiscard]] Bend bend_for(const Alteration& alteration, const VoiceSettings& settings,
                              Frame now) const;

  // What each turn reads comes first, so that many voices stay in the cache.
  Slot slot_;
  bool recorded_, steered_;
  bool has_sung_ = false, is_shaped_ = false;
  bool is_unheard_ = false, is_hushed_ = false, may_switch_path_;
  std::array<bool, source_count> sides_sung_{};
  std::uint8_t booked_count_ = 0;
  VoiceBank* bank_;
  Timeline timeline_;
  Ramp ramp_;
  Frame ramp_began_ = 0;
  Bend bend_;

  double rate_;
  EngineSink* sink_;
  std::optional<Ramp> steered_to_;  ///< Until its turn, which comes after that frame's tick.
  std::array<BookedHold, 4> booked_{};
  std::optional<SongPlayer> player_;
  TractShape held_shape_{};
  std::optional<TractShape> streamed_shape_;
  Frame shaped_since_ = 0;
  Ramp still_;
  TractGlide glide_;
  bool is_first_edition_;
};

}  // namespace syrinx
