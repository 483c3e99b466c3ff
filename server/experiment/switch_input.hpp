// A key or a switch on one of the card's inputs. Real-time safe.
#pragma once

#include <cmath>
#include <span>
#include <utility>

#include "server/dsp/frames.hpp"
#include "server/dsp/gesture.hpp"

namespace syrinx {

/// It is closed by a level, a tone or a click, and stays so for a moment, through a key's bounces.
class SwitchInput {
 public:
  /// Channels count from 1, and 0 is none.
  SwitchInput(int channel, int rate)
      : channel_(channel), hold_(frames_in_ms(hold_ms, rate)), lag_(frames_in_ms(lag_ms, rate)) {}

  /// A key that is already down, or stuck, has not been pressed.
  void restart(Frame now) {
    closed_at_ = opens_at_ = 0;
    counted_until_ = now + hold_;
  }

  /// All the card's inputs, interleaved.
  void hear(std::span<const float> frames, std::size_t channels, Frame first) {
    if (channel_ == 0 || std::cmp_greater(channel_, channels)) return;
    for (std::size_t i = channel_ - 1; i < frames.size(); i += channels, ++first) {
      if (std::abs(frames[i]) <= least_level || std::isnan(frames[i])) continue;
      if (first >= opens_at_) closed_at_ = first + lag_;
      opens_at_ = first + hold_;
    }
  }

  [[nodiscard]] bool is_closed(Frame now) const {
    return now >= closed_at_ && now < opens_at_ + lag_;
  }
  /// Whether it has closed since the last call.
  bool take_press(Frame now) {
    if (now < closed_at_ || closed_at_ <= counted_until_) return false;
    counted_until_ = closed_at_;
    return true;
  }

 private:
  static constexpr float least_level = 0.1F;
  static constexpr double hold_ms = 50;
  /// Longer than a tile at any rate, so that nothing depends on how time is cut.
  static constexpr double lag_ms = 5;

  int channel_;
  Frame hold_, lag_;
  Frame closed_at_ = 0, opens_at_ = 0, counted_until_ = 0;
};

}  // namespace syrinx
