// When an experiment's trials start. docs/experiments.md and docs/targeting.md explain each part.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace syrinx {

inline constexpr std::size_t longest_pitch_window = 2000;
inline constexpr std::size_t longest_context = 8;
/// A detected syllable is judged no later than this after its onset.
inline constexpr double latest_judgement_ms = 400;
inline constexpr double longest_pitch_span_ms = 100;

struct Trigger {
  struct PitchRule {
    bool above;
    bool is_percentile;
    double value;
    bool one_way = false;
  };
  /// A kind is its index in the detector.
  struct Target {
    std::size_t kind;
    std::vector<std::size_t> after{};                     ///< The kinds just before it, in order.
    std::optional<std::int64_t> repeat{};                 ///< Its place in a run of its own kind.
    std::optional<std::pair<double, double>> pitch_ms{};  ///< From its onset.
  };

  bool by_osc = false;
  std::optional<double> after_onset_ms{};
  std::optional<std::int64_t> syllable{};  ///< Counting from 1 in each bout.
  std::optional<PitchRule> pitch{};
  std::size_t window = 200;
  double min_hz = 0;
  double max_hz = std::numeric_limits<double>::infinity();
  std::optional<Target> target{};

  double level_db = -60;
  double gap_ms = 5;
  double bout_gap_ms = 500;
};

/// What a trigger's percentile has learned.
struct PitchMemory {
  std::vector<float> pitches{};  ///< The oldest first.
  double held_hz = 0;            ///< The farthest that a one-way threshold has come; or 0.
};

}  // namespace syrinx
