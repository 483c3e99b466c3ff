// What `syrinx learn` finds out about a bird: its kinds of syllable, and a network that knows them.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace syrinx {

inline constexpr double longest_moment_ms = 200;

struct DetectorModel {
  struct Kind {
    std::string label;
    double moment_ms;  ///< How long after its onset it is detected.
  };
  struct Layer {
    std::vector<float> weights;  ///< Those of each unit in turn.
    std::vector<float> biases;
  };

  [[nodiscard]] std::optional<std::size_t> find(std::string_view label) const {
    const auto found = std::ranges::find(kinds, label, &Kind::label);
    if (found == kinds.end()) return std::nullopt;
    return found - kinds.begin();
  }

  std::vector<Kind> kinds;
  float usual_power = 1;  ///< Of the syllables that it learned from.
  /// The last has a unit for each kind, and then one for none.
  std::array<Layer, 3> layers{};
};

}  // namespace syrinx
