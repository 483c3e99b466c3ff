// The rule for when a trial starts: a target, its context, and a threshold on one of its features.
// docs/experiments.md and docs/targeting.md explain each part.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>
#include "server/experiment/feature.hpp"

namespace syrinx {

inline constexpr std::size_t longest_rule_window = 2000;
/// A detected syllable is judged no later than this after its onset.
inline constexpr double latest_judgement_ms = 400;
inline constexpr double longest_pitch_span_ms = 100;
/// A detected syllable's pitch is taken over so long, unless a rule says otherwise.
inline constexpr double usual_pitch_span_ms = 16;

struct PitchBand {
  [[nodiscard]] bool holds(double hz) const { return hz >= min_hz && hz <= max_hz; }
  [[nodiscard]] bool is_everything() const { return *this == PitchBand{}; }
  bool operator==(const PitchBand&) const = default;

  double min_hz = 0;
  double max_hz = std::numeric_limits<double>::infinity();
};

/// What starts a trial: a syllable, a message, a timer, or a key on one of the card's inputs.
enum class Prompt : std::uint8_t { song, osc, timer, input };
inline constexpr std::array<std::string_view, 4> prompt_names{"song", "osc", "timer", "input"};

struct Trigger {
  /// In milliseconds from the onset.
  struct Span {
    bool operator==(const Span&) const = default;

    double from_ms, to_ms;
  };

  [[nodiscard]] bool follows_song() const { return on == Prompt::song; }
  [[nodiscard]] Feature feature() const { return rule ? rule->feature : Feature::pitch; }
  [[nodiscard]] bool judges_pitch() const { return rule && rule->feature == Feature::pitch; }
  [[nodiscard]] bool uses_pitch() const {
    return judges_pitch() || pitch_span || !band.is_everything();
  }
  /// A trial with no pitch rule does not wait for the stretch in which its kind's pitch is steady.
  [[nodiscard]] bool pitch_follows_decision() const {
    return pitch_span && pitch_span->to_ms > judged_ms;
  }

  Prompt on = Prompt::song;
  double every_s = 0;
  int input = 0;
  bool spares_song = false;  ///< Its trials wait for a pause in the song, and end if it resumes.

  std::string context{};                   ///< Empty for all.
  std::string label{};                     ///< Empty for any syllable.
  std::vector<std::string> after{};        ///< The labels just before it, in order.
  std::string after_pattern{};             ///< Or a LabelPattern of them.
  std::optional<std::int64_t> repeat{};    ///< Its place in a run of its own label.
  std::optional<std::int64_t> syllable{};  ///< Counting from 1 in each bout.

  std::optional<double> after_onset_ms{};
  /// When the syllable is judged. With none, it is judged at every moment until it meets the rule.
  std::optional<double> judged_ms{};
  std::optional<Span> pitch_span{};  ///< With none, the pitch is that of the moment.
  PitchBand band{};
  std::optional<ThresholdRule> rule{};
  std::string interval_from{};  ///< The label at which an interval begins; empty for any.
  std::size_t window = 200;

  double level_db = -60;
  /// The same, if it was given. A detector has a floor of its own.
  double least_detected_db = -std::numeric_limits<double>::infinity();
  double gap_ms = 5;
  double bout_gap_ms = 500;
};

/// What a percentile has learned.
struct ThresholdMemory {
  std::vector<float> values{};  ///< The oldest first.
  double held = 0;              ///< What a one-way threshold will not go back past; or 0.
};

}  // namespace syrinx
