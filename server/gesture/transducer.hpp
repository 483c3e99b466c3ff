// Channels in, gestures out: checked, clamped, and at the sender's own rate.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "protocol/channels.hpp"
#include "protocol/requests.hpp"
#include "server/dsp/gesture.hpp"

namespace syrinx {

inline constexpr double highest_gain = 1000;
inline constexpr double highest_noise = 1;

/// What is held before any message changes it.
inline constexpr Gesture first_held{resting_alpha, resting_beta, 1, resting_alpha, resting_beta, 1};

/// A change to part of a held gesture.
struct GesturePatch {
  std::array<std::optional<float>, control::count> controls;
  std::array<std::optional<bool>, source_count> driven;  ///< A source that is not is silent.
};

/// One voice's way in. Its output does not depend on how the input is cut into blocks.
class Transducer {
 public:
  std::vector<Gesture> convert(const Signal& signal, double gamma);
  /// A held gain, noise or cavity also serves for later streams that lack that channel.
  GesturePatch hold(std::span<const request::ChannelValue> values, double gamma);

  /// How many values were outside the stable range since the last call.
  std::uint64_t take_clamps() { return std::exchange(clamps_, 0); }

 private:
  void take(request::ChannelValue input, double gamma, GesturePatch& patch);
  float clamped(double value, double least, double most);

  Gesture held_ = first_held;
  /// Kept through a pitch of 0, so that a note does not swoop as it dies away.
  std::array<float, source_count> last_betas_{resting_beta, resting_beta};
  std::uint64_t clamps_ = 0;
};

}  // namespace syrinx
