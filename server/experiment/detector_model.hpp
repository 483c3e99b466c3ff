// What `syrinx learn` finds out about a bird: its kinds of syllable, and a network that knows them.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "server/experiment/likeness.hpp"
#include "server/experiment/trigger.hpp"

namespace syrinx {

inline constexpr double longest_moment_ms = 200;

struct DetectorModel {
  /// The stretch of a syllable that has the same pitch each time.
  struct SteadyPitch {
    Trigger::Span span;
    double hz;
  };
  struct Kind {
    std::string label;
    double moment_ms;  ///< How long after its onset it is detected.
    // Format 1 has none of these.
    std::vector<Sketch> examples{};
    float tolerance = 0;  ///< The most unlike them that a rendition may be.
    float power = 0;      ///< The usual one of its opening.
    std::optional<SteadyPitch> pitch{};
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

  [[nodiscard]] std::vector<std::string> labels() const {
    std::vector<std::string> all(kinds.size());
    std::ranges::transform(kinds, all.begin(), &Kind::label);
    return all;
  }

  /// Whether it has its kinds' examples, and so their levels and pitches too.
  [[nodiscard]] bool knows_strangers() const { return !kinds.front().examples.empty(); }
  /// Where a kind's pitch is measured, unless a rule says otherwise. It is empty if there is none.
  [[nodiscard]] Trigger::Span pitch_span_of(const Kind& kind) const {
    if (knows_strangers()) return kind.pitch ? kind.pitch->span : Trigger::Span{};
    return {std::max(kind.moment_ms - usual_pitch_span_ms, 0.0), kind.moment_ms};
  }

  std::vector<Kind> kinds;
  float usual_power = 1;  ///< Of the syllables that it learned from.
  /// The last has a unit for each kind, and then one for none.
  std::array<Layer, 3> layers{};
  double edge_share = 0.05;  ///< Of the usual RMS: the level at which a syllable begins and ends.
};

}  // namespace syrinx
