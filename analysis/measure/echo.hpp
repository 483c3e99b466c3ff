// How long a noise took to come back, by cross-correlation.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

namespace syrinx {

struct Echo {
  std::size_t lag;  ///< In samples.
  bool inverted;
};

/// `heard` starts at the same instant as `played`, and is longer by the longest lag that is looked
/// for. Empty if nothing in it stands out from chance.
std::optional<Echo> find_echo(std::span<const float> played, std::span<const float> heard);

}  // namespace syrinx
