// An experiment as its author wrote it. docs/experiments.md says what each part means.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <set>
#include "server/experiment/alteration.hpp"
#include "server/experiment/context.hpp"
#include "server/experiment/detector_model.hpp"
#include "server/experiment/dose_limiter.hpp"
#include "server/experiment/stimulus.hpp"
#include "server/experiment/trigger.hpp"

namespace syrinx {

enum class PhaseKind : std::uint8_t { baseline, ramp, hold, washout, finished, unknown };
inline constexpr std::array<std::string_view, 6> phase_kind_names{"baseline", "ramp",     "hold",
                                                                  "washout",  "finished", ""};
constexpr std::string_view name_of(PhaseKind kind) {
  return phase_kind_names[static_cast<std::size_t>(kind)];
}

struct Phase {
  PhaseKind kind;
  double from, to;  ///< The strength at its start and at its end.
  /// With none of these, it lasts for ever.
  std::optional<std::int64_t> trials{};
  std::optional<double> seconds{};
  std::optional<std::int64_t> days{};  ///< On which the bird was heard.
};

struct ExperimentConfig {
  enum class Until : std::uint8_t { duration, syllable, bout, stimulus };
  static constexpr std::array<std::string_view, 4> until_names{"", "syllable", "bout", "stimulus"};

  std::vector<Trigger> triggers{Trigger{}};  ///< Several only with a detector or contexts.
  std::vector<Alteration> alterations;       ///< One is drawn for each trial.
  std::vector<Stimulus> stimuli{};
  /// For each alteration that has any, the indices of the stimuli from which its trials draw one.
  std::map<std::size_t, std::vector<std::size_t>> stimuli_of{};
  /// For each alteration that belongs to one context, its name.
  std::map<std::size_t, std::string> context_of{};
  std::vector<Context> contexts{};
  Until until = Until::duration;
  double duration_ms = 0;
  double refractory_ms = 0;
  double catch_share = 0, catch_bout_share = 0;
  std::optional<std::int64_t> quota{};  ///< Of trials in each span of its hours, or in a day.
  std::uint64_t seed = 1;
  std::vector<Phase> phases{{PhaseKind::hold, 1, 1}};

  int pulse_output = 0;  ///< 0 for none.
  double pulse_ms = 5;
  double pulse_db = -6;
  std::string send_to{};  ///< HOST:PORT, or empty.
  std::optional<int> ttl_line{};
  std::string start_voice{};  ///< The voice whose generator each trial starts; or empty.
  bool on_render = false;  ///< Whether it runs on the voice's `render` blocks, and not on the card.
  std::string state_file{};
  std::shared_ptr<const DetectorModel> detector{};  ///< If it has one, each trigger has a label.
  std::shared_ptr<const KeptFile> detector_file{};

  std::vector<DaySpan> hours{};  ///< With none, it runs at all hours.
  DoseLimits limits{};
  bool is_test = false;  ///< A recording stands in for the bird.
  std::string text{};    ///< Its table in the configuration, by which a change is noticed.

  /// Whether a syllable at that place in its bout is likely to be of song.
  [[nodiscard]] bool is_song(std::int64_t syllable) const { return detector || syllable >= 3; }

  [[nodiscard]] bool follows_song() const { return triggers.front().follows_song(); }
  [[nodiscard]] bool has_rule_on(Feature feature) const {
    return std::ranges::any_of(
        triggers, [=](const Trigger& each) { return each.rule && each.rule->feature == feature; });
  }
  [[nodiscard]] bool has_rule() const {
    return std::ranges::any_of(triggers, [](const Trigger& each) { return each.rule.has_value(); });
  }
  [[nodiscard]] bool alters_in(std::size_t alteration, std::string_view context) const {
    const auto own = context_of.find(alteration);
    return own == context_of.end() || own->second == context;
  }
  /// The card's channels that carry its pulses and cues, and so can have no loudspeaker.
  [[nodiscard]] std::set<int> signal_outputs() const {
    std::set<int> outputs{pulse_output};
    for (const Context& each : contexts) outputs.insert(each.cue_output);
    outputs.erase(0);
    return outputs;
  }
  /// Those that carry its keys and cues.
  [[nodiscard]] std::set<int> signal_inputs() const {
    std::set<int> inputs{triggers.front().input};
    for (const Context& each : contexts) inputs.insert(each.input);
    inputs.erase(0);
    return inputs;
  }

  /// Counting from 0, and up to one past the last.
  [[nodiscard]] PhaseKind kind_of_phase(std::size_t phase) const {
    return phase < phases.size() ? phases[phase].kind : PhaseKind::finished;
  }
  /// Whether the engine needs the voice's `sound` channel as samples, whatever its path.
  [[nodiscard]] bool takes_sound() const { return detector != nullptr || switches_path(); }
  [[nodiscard]] bool needs_copy() const { return detector == nullptr || switches_path(); }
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
  std::int64_t phase_days = 0;  ///< Before today.
  std::int32_t day = 0;
  std::int64_t sung_today = 0;  ///< Syllables of song, in this phase.
  double noise_s_today = 0;
  std::int64_t bouts = 0;
  ContextBlock block{};
  std::int64_t session = 0;  ///< The minute at which the present quota's span began, from 1970.
  std::int64_t session_trials = 0;
};

}  // namespace syrinx
