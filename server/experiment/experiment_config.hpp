// An experiment as its author wrote it. docs/experiments.md says what each part means.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "server/experiment/alteration.hpp"
#include "server/experiment/stimulus.hpp"

namespace syrinx {

inline constexpr std::size_t longest_pitch_window = 2000;

struct Trigger {
  struct PitchRule {
    bool above;
    bool is_percentile;
    double value;
  };

  bool by_osc = false;
  std::optional<double> after_onset_ms{};
  std::optional<std::int64_t> syllable{};  ///< Counting from 1 in each bout.
  std::optional<PitchRule> pitch{};
  std::size_t window = 200;
  double min_hz = 0;
  double max_hz = std::numeric_limits<double>::infinity();

  double level_db = -60;
  double gap_ms = 5;
  double bout_gap_ms = 500;
};

struct Phase {
  std::string kind;
  double from, to;  ///< The strength at its start and at its end.
  /// With neither, it lasts for ever.
  std::optional<std::int64_t> trials{};
  std::optional<double> seconds{};
};

struct ExperimentConfig {
  enum class Until : std::uint8_t { duration, syllable, bout };

  Trigger trigger;
  std::vector<Alteration> alterations;  ///< One is drawn for each trial.
  std::vector<Stimulus> stimuli{};
  /// For each alteration that has any, the indices of the stimuli from which its trials draw one.
  std::map<std::size_t, std::vector<std::size_t>> stimuli_of{};
  Until until = Until::duration;
  double duration_ms = 0;
  double refractory_ms = 0;
  double catch_share = 0;
  std::uint64_t seed = 1;
  std::vector<Phase> phases{{"hold", 1, 1}};

  int pulse_output = 0;  ///< 0 for none.
  double pulse_ms = 5;
  double pulse_db = -6;
  std::string send_to{};  ///< HOST:PORT, or empty.
  std::optional<int> ttl_line{};
  std::string start_voice{};  ///< The voice whose generator each trial starts; or empty.
  bool on_render = false;  ///< Whether it runs on the voice's `render` blocks, and not on the card.
  std::string state_file{};

  [[nodiscard]] bool switches_path() const {
    return std::ranges::any_of(alterations,
                               [](const Alteration& each) { return each.direct != 0; });
  }
  [[nodiscard]] bool delays() const {
    return std::ranges::any_of(alterations,
                               [](const Alteration& each) { return each.delay_ms > 0; });
  }
};

/// How far an experiment has come.
struct ExperimentProgress {
  std::int64_t trials = 0;
  std::size_t phase = 0;  ///< One past the last, when it has finished.
  std::int64_t phase_trials = 0;
  double phase_s = 0;
};

}  // namespace syrinx
