// What one voice is to do at each frame: follow blocks, hold a gesture, bridge a loss, or fade.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>

#include "server/engine/engine_sink.hpp"
#include "server/engine/input_block.hpp"
#include "server/gesture/transducer.hpp"

namespace syrinx {

/// When blocks run out, the last gesture is held this long before the voice fades.
inline constexpr double bridge_s = 0.010;

/// Blocks take precedence over a held gesture, and end it. Real-time safe.
class Timeline {
 public:
  Timeline(Slot voice, double rate, EngineSink& sink, const Gesture& held = first_held);

  /// Borrows the block until it tells the sink otherwise. Blocks may come in any order.
  void insert(InputBlock* block, Frame now);
  /// `duration` may be `never`.
  void hold(const GesturePatch& patch, Frame now, Frame glide, Frame duration);
  /// The next step of a song or a generator. A held gain scales it, and a held noise or cavity
  /// serves where it has none. A block, or a held α or β, ends it.
  void perform(const Gesture& gesture, Frame arrival);
  /// Ends a held gesture or a performance, and fades.
  void let_go(Frame now);
  /// Gives back every block, and fades.
  void silence(Frame now);

  void prefetch() const {
    __builtin_prefetch(&ramp_);
    __builtin_prefetch(&turns_at_);
    if (first_ == nullptr) return;
    __builtin_prefetch(first_);
    __builtin_prefetch(&first_->mapping);
    __builtin_prefetch(next_control_);
    if (first_->next != nullptr) __builtin_prefetch(&first_->next->start);
  }
  /// The ramp from `now` on. It is good until `turns_at()`, or until one of the calls above.
  const Ramp& turn(Frame now);
  [[nodiscard]] Frame turns_at() const { return turns_at_; }
  /// Just after a turn: the block that it follows, if any. Its `playing` is the gesture ahead.
  [[nodiscard]] const InputBlock* followed(Frame now) const {
    return first_ != nullptr && first_->start <= now ? first_ : nullptr;
  }
  [[nodiscard]] bool holding() const { return holding_; }
  [[nodiscard]] bool performing() const { return performed_.has_value(); }

 private:
  void retire(InputBlock* block);
  void retire_first();
  void retire_overtaken(const InputBlock& by);
  void retire_played(Frame now);
  void account_for(const InputBlock& block, Frame now);
  void follow(InputBlock& block, Frame now);
  void coast(Frame now);
  void glide(const Gesture& target, Frame now, Frame arrival);
  [[nodiscard]] Gesture gesture_at(Frame now) const;

  Slot voice_;
  EngineSink* sink_;
  Frame bridge_frames_;
  Frame fade_frames_;

  InputBlock* first_ = nullptr;  ///< In order of take and position.
  InputBlock* final_ = nullptr;
  const float* next_control_ = nullptr;  ///< Likely to be read at the next turn. It may dangle.
  std::optional<std::uint64_t> take_;
  Position covered_ = 0;  ///< Frames of this take before here were played, or reported missing.

  Gesture held_;
  std::array<bool, source_count> driven_{};
  bool holding_ = false;
  std::optional<Gesture> performed_;
  Frame held_arrival_ = 0;  ///< When a glide to the held or performed gesture is to end.

  Ramp ramp_;
  Gesture target_ = rest;
  Frame began_at_ = 0;
  Frame arrives_at_ = 0;
  Frame turns_at_ = 0;
  Frame fades_at_ = std::numeric_limits<Frame>::min();
};

}  // namespace syrinx
