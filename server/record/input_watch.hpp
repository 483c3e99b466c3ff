// Notices when a voice's input stops, or its microphone gives nothing but one value.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "protocol/channels.hpp"
#include "server/dsp/gesture.hpp"

namespace syrinx {

class InputWatch {
 public:
  explicit InputWatch(int rate) : rate_(rate) {}

  /// Returns whether this brings a lost input back.
  bool add(const Signal& block, Frame now) {
    if (!came_at_ || !is_flat(block)) varied_at_ = now;
    came_at_ = now;
    return varied_at_ == now && std::exchange(is_lost_, false);
  }

  /// Once for each loss: the frame at which it began.
  std::optional<Frame> take_loss(Frame now) {
    if (!came_at_ || is_lost_) return std::nullopt;
    is_lost_ =
        now - *came_at_ > longest_absence_s * rate_ || now - varied_at_ > longest_flat_s * rate_;
    if (!is_lost_) return std::nullopt;
    return now - *came_at_ > longest_absence_s * rate_ ? *came_at_ : varied_at_;
  }

 private:
  static constexpr Frame longest_absence_s = 2, longest_flat_s = 10;

  static bool is_flat(const Signal& block) {
    const std::vector<float> sound = block.channel(Channel::sound);
    return sound.size() > 1 &&
           std::ranges::adjacent_find(sound, std::not_equal_to()) == sound.end();
  }

  int rate_;
  std::optional<Frame> came_at_;
  Frame varied_at_ = 0;
  bool is_lost_ = false;
};

}  // namespace syrinx
