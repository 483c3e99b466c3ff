// When a sound that was played came back in a microphone, and how loud. Not real-time safe.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

namespace syrinx {

struct Echo {
  std::size_t lag;  ///< In samples.
  bool inverted;
  /// Whether no other lag is nearly as good. A tone can fit as well a period later.
  bool is_unique;
};

/// `heard` starts at the same instant as `played`, and is longer by the longest lag that is looked
/// for. Empty if nothing in it stands out from chance.
std::optional<Echo> find_echo(std::span<const float> played, std::span<const float> heard);

struct Resemblance {
  std::size_t first_lag = 0, last_lag = 0;
  double correlation = 0;  ///< From 0 to 1.
  double power_gain = 0;   ///< Of the loudest.
};

/// Likewise, the stretches that are most like what was played. They may be the bird's own.
Resemblance closest_resemblance(std::span<const float> played, std::span<const float> heard);

/// The mean square of what was played, as it stands in `heard`, with the room's reflections and
/// without other sounds. Both have one length, and the lag has been taken out. Empty if other
/// sounds cover it at every frequency.
std::optional<double> echo_power(std::span<const float> played, std::span<const float> heard);

}  // namespace syrinx
