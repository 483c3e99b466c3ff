#include "server/config/experiment_section.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <ranges>
#include <sstream>
#include <utility>

#include "protocol/text.hpp"
#include "server/config/context_section.hpp"
#include "server/config/trigger_section.hpp"
#include "server/engine/path_rules.hpp"
#include "server/experiment_files/stimulus_file.hpp"
#include "server/gesture/transducer.hpp"
#include "server/inputs/gesture_file.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

void add_stimuli(Keys& keys, const VoiceSettings& voice, const Path& config,
                 ExperimentConfig& experiment) {
  const toml::node* files = keys.node("stimulus");
  const std::optional<double> level_db = keys.number("stimulus_db", -120, 60);
  const std::optional<std::string> direction =
      keys.text("stimulus_direction", {"forward", "reverse"});
  if (files == nullptr) {
    if (level_db || direction) keys.refuse("stimulus_db and stimulus_direction need a stimulus");
    return;
  }
  if (items_of(*files).empty()) keys.refuse("stimulus: expected a file's name, or a list of them");
  for (const toml::node* file : items_of(*files)) {
    at(*file, [&] {
      if (!file->is_string()) throw BadInput("stimulus: expected a file's name, or a list of them");
      Stimulus stimulus =
          read_stimulus(config.parent_path(), file->value_or(std::string()), direction == "reverse",
                        from_decibels(level_db.value_or(0)));
      const auto [least, most] = std::ranges::minmax(*stimulus.samples);
      const double room_db = voice.ceiling_db - 20 * std::log10(std::max(most, -least));
      if (level_db.value_or(0) > room_db)
        throw BadInput(
            "{} would be cut down by ceiling_db: expected a stimulus_db of {:.1f} or less",
            printable(stimulus.file->name), std::floor(10 * room_db) / 10);
      experiment.stimuli_of[experiment.alterations.size()].push_back(experiment.stimuli.size());
      experiment.stimuli.push_back(std::move(stimulus));
    });
  }
}

/// The tube's length and the path are given whole, and the rest as what is added.
void add_alteration(const toml::node& node, const VoiceSettings& voice, const Path& config,
                    ExperimentConfig& experiment) {
  Keys keys(node, "[voice.NAME.experiment.alteration]");
  VoiceSettings altered;
  altered.trachea_cm = voice.trachea_cm;
  altered.path = voice.path;
  // The last comes first, since the path decides which of the others have a meaning.
  for (const AlterationField& field : std::views::reverse(alteration_fields())) {
    const toml::node* value = keys.node(field.setting);
    if (value == nullptr) continue;
    at(*value, [&] {
      const Assignment change = check_setting(field.setting, value_of(field.setting, *value));
      check_path_change(altered, change, false);
      altered.apply(change);
    });
  }
  if (const std::string context = context_named_in(keys, experiment); !context.empty())
    experiment.context_of[experiment.alterations.size()] = context;
  add_stimuli(keys, voice, config, experiment);
  keys.finish();
  Alteration added = altered.alteration();
  added.trachea_cm -= voice.trachea_cm;
  added.direct -= voice.path;
  experiment.alterations.push_back(added);
}

Phase phase_in(const toml::node& node, double strength_before, bool is_last) {
  Keys keys(node, "[[voice.NAME.experiment.phase]]");
  const std::string kind = keys.text("kind", {"baseline", "ramp", "hold", "washout"}).value_or("");
  const std::optional<double> strength = keys.number("strength", 0, 1);
  const auto* named = std::ranges::find(phase_kind_names, kind);
  Phase phase{static_cast<PhaseKind>(named - phase_kind_names.begin()), 0, 0,
              keys.whole("trials", 1, 1e12)};
  for (const auto& [key, seconds] :
       {std::pair{"seconds", 1}, {"minutes", 60}, {"hours", 3600}, {"days", 86400}}) {
    if (const std::optional<double> count = keys.number(key, 1e-3, 1e6))
      phase.seconds = phase.seconds.value_or(0) + *count * seconds;
  }
  const double days = keys.number("days", 1e-3, 1e6).value_or(0);
  if (days == std::floor(days) && phase.seconds == days * seconds_a_day) {
    phase.days = static_cast<std::int64_t>(days);
    phase.seconds.reset();
  }
  const bool has_time = phase.seconds || phase.days;
  keys.finish();
  if (kind.empty()) keys.refuse("expected a kind: baseline, ramp, hold or washout");
  if (phase.trials && has_time) keys.refuse("expected a length in trials or in time, not both");
  if (!phase.trials && !has_time && (!is_last || kind == "ramp"))
    keys.refuse(
        "expected a length, in trials, seconds, minutes, hours or days: only a last phase that is "
        "no ramp can go without");
  if (kind == "baseline" || kind == "washout") {
    if (strength) keys.refuse("a baseline or a washout alters nothing, so it takes no strength");
    return phase;
  }
  phase.to = strength.value_or(kind == "hold" && strength_before > 0 ? strength_before : 1);
  phase.from = kind == "ramp" ? strength_before : phase.to;
  return phase;
}

void read_outlets(Keys& keys, const VoiceSettings& voice, ExperimentConfig& experiment) {
  experiment.pulse_output =
      static_cast<int>(keys.whole("pulse_output", 1, max_card_channels).value_or(0));
  experiment.pulse_ms = keys.number("pulse_ms", 0.1, 1000).value_or(experiment.pulse_ms);
  experiment.pulse_db = keys.number("pulse_db", -120, 0).value_or(experiment.pulse_db);
  experiment.send_to = keys.text("send_to").value_or("");
  experiment.ttl_line = keys.whole("ttl_line", 0, 255);
  experiment.start_voice = keys.text("start_voice").value_or("");
  try {
    if (!experiment.start_voice.empty()) check_voice_name(experiment.start_voice);
  } catch (const BadInput& error) {
    keys.refuse(fmt::format("start_voice: {}", error.what()));
  }
  experiment.on_render = keys.text("clock", {"card", "render"}) == "render";
  if (experiment.pulse_output > 0 &&
      (voice.output == experiment.pulse_output || voice.output == every_output))
    keys.refuse(
        "pulse_output is the voice's own loudspeaker, which would click: expected another channel");
  if (experiment.pulse_output > 0 && experiment.on_render)
    keys.refuse("pulse_output needs the card's clock");
  if (!experiment.start_voice.empty() && experiment.on_render)
    keys.refuse("start_voice needs the card's clock");
  if (experiment.ttl_line && experiment.send_to.empty()) keys.refuse("ttl_line needs send_to");
}

void read_limits(Keys& keys, ExperimentConfig& experiment) {
  DoseLimits& limits = experiment.limits;
  limits.burst_s = keys.number("max_burst_s", 0.001, 1e9).value_or(limits.burst_s);
  limits.trials_a_minute =
      keys.number("max_trials_a_minute", 1, 1e6).value_or(limits.trials_a_minute);
  limits.noise_s_a_day =
      keys.number("max_noise_s_a_day", 0.001, 1e6).value_or(limits.noise_s_a_day);
  experiment.hours = hours_in(keys);
  experiment.quota = keys.whole("quota", 1, 1e9);
}

/// Refuses what the bird would not hear as the log tells it.
void refuse_unplayable(const Keys& keys, const ExperimentConfig& experiment,
                       const VoiceSettings& voice) {
  constexpr double ringing_ms = 5;
  double delay_ms = 0;
  bool alters_sound = false;
  for (Alteration added : experiment.alterations) {
    const double own_delay_ms = std::exchange(added.delay_ms, 0);
    const double mask_rms = std::exchange(added.mask_rms, 0) + voice.alteration().mask_rms;
    if (std::numbers::sqrt3 * mask_rms > from_decibels(voice.ceiling_db))
      keys.refuse(
          "the noise would be cut down by ceiling_db: expected mask_db to be 4.8 dB or more under "
          "it");
    if (mask_rms > 0 && experiment.duration_ms > 1000 * experiment.limits.burst_s)
      keys.refuse(fmt::format("expected noise of at most {:g} s, or a longer max_burst_s",
                              experiment.limits.burst_s));
    if (added != Alteration{} && experiment.until == ExperimentConfig::Until::duration &&
        experiment.duration_ms <= own_delay_ms)
      keys.refuse(
          "a trial that is no longer than its delay ends before its other alterations are heard");
    delay_ms = std::max(delay_ms, own_delay_ms);
    alters_sound = alters_sound || added != Alteration{};
  }
  const double least_ms = delay_ms + voice.ramp_ms + ringing_ms;
  if (delay_ms > 0 && alters_sound && experiment.refractory_ms < least_ms)
    keys.refuse(
        fmt::format("a delay would play back the altered sound of the trial before: expected a "
                    "refractory_ms of {} or more",
                    least_ms));
}

/// Refuses a trigger whose trials could not happen.
void refuse_idle_trigger(const Keys& keys, const Trigger& trigger,
                         const ExperimentConfig& experiment) {
  using enum ExperimentConfig::Until;
  if (!trigger.follows_song() && (experiment.until == syllable || experiment.until == bout))
    keys.refuse("a message, a timer or a key can come in silence, so its trials need duration_ms");
  const bool waits_for_end =
      trigger.rule && (trigger.feature() == Feature::level ||
                       (trigger.feature() == Feature::duration && !trigger.rule->above));
  if (waits_for_end && experiment.until == syllable)
    keys.refuse(
        R"(this rule is met only once the syllable has ended, so until = "syllable" would play nothing)");
  if (trigger.spares_song && !experiment.start_voice.empty())
    keys.refuse(
        R"(a started voice cannot be cut short, so during_song = "wait" needs its song as a stimulus: `syrinx sing -o` writes one)");
  if (trigger.on == Prompt::input && experiment.on_render)
    keys.refuse("a key needs the card's clock");
  bool is_served = trigger.context.empty();
  for (std::size_t i = 0; i < experiment.alterations.size(); ++i)
    is_served = is_served || experiment.alters_in(i, trigger.context);
  if (!is_served)
    keys.refuse(fmt::format("context '{}' has a trigger: expected an alteration for it too",
                            printable(trigger.context)));
}

void read_length(Keys& keys, ExperimentConfig& experiment) {
  using enum ExperimentConfig::Until;
  const std::optional<double> duration_ms = keys.number("duration_ms", 1, a_day_ms);
  const std::optional<std::string> until = keys.text("until", {"syllable", "bout", "stimulus"});
  if (duration_ms.has_value() == until.has_value())
    keys.refuse(R"(expected either duration_ms, or until = "syllable", "bout" or "stimulus")");
  experiment.duration_ms = duration_ms.value_or(0);
  if (until == "syllable") experiment.until = syllable;
  if (until == "bout") experiment.until = bout;
  if (until == "stimulus") experiment.until = stimulus;
}

/// The mean of each millisecond.
std::vector<float> by_ms(std::span<const float> samples, double rate, double from_s,
                         std::size_t count) {
  std::vector<float> means;
  for (std::size_t ms = 0; ms < count; ++ms) {
    const auto first =
        static_cast<std::size_t>((from_s + static_cast<double>(ms) / 1000) * rate + 1e-6);
    const auto last = std::max(
        first + 1,
        static_cast<std::size_t>((from_s + static_cast<double>(ms + 1) / 1000) * rate + 1e-6));
    if (last > samples.size()) break;
    double sum = 0;
    for (const float sample : samples.subspan(first, last - first)) sum += sample;
    means.push_back(static_cast<float>(sum / static_cast<double>(last - first)));
  }
  return means;
}

}  // namespace

ExperimentConfig experiment_in(const toml::node& node, const std::string& name,
                               const VoiceSettings& voice, const Path& config) {
  Keys keys(node, "[voice.NAME.experiment]");
  ExperimentConfig experiment;
  const std::vector<const toml::node*> triggers = keys.tables("trigger");
  const std::vector<const toml::node*> alterations = keys.tables("alteration");
  const std::vector<const toml::node*> phases = keys.tables("phase");
  const std::vector<const toml::node*> contexts = keys.tables("context");
  keys.node("duration_ms");
  keys.node("until");
  experiment.catch_bout_share = keys.number("catch_bout_share", 0, 1).value_or(0);
  experiment.refractory_ms = keys.number("refractory_ms", 0, a_day_ms).value_or(0);
  experiment.catch_share = keys.number("catch_share", 0, 1).value_or(0);
  experiment.seed = keys.whole("seed", 0, 0x1p53).value_or(1);
  experiment.state_file = named_in(
      config.parent_path(),
      keys.text("state_file").value_or(config.stem().string() + "." + name + ".state.json"));
  if (!Path(experiment.state_file).has_filename())
    keys.refuse("state_file: expected a file's name");
  read_outlets(keys, voice, experiment);
  read_limits(keys, experiment);
  experiment.text = (std::ostringstream() << *node.as_table()).str();
  keys.finish();

  if (!phases.empty()) experiment.phases.clear();
  for (const toml::node* each : phases)
    experiment.phases.push_back(phase_in(
        *each, experiment.phases.empty() ? 0 : experiment.phases.back().to, each == phases.back()));
  read_contexts(contexts, voice, experiment);
  read_triggers(triggers, config.parent_path(), experiment);
  read_length(keys, experiment);
  if (alterations.empty()) keys.refuse("expected an alteration table");
  for (const toml::node* each : alterations) add_alteration(*each, voice, config, experiment);
  if (experiment.until == ExperimentConfig::Until::stimulus &&
      experiment.stimuli_of.size() < experiment.alterations.size())
    keys.refuse(R"(until = "stimulus" needs a stimulus in each alteration)");
  refuse_unplayable(keys, experiment, voice);
  for (const Trigger& trigger : experiment.triggers) refuse_idle_trigger(keys, trigger, experiment);
  for (const double input : voice.inputs()) {
    if (experiment.signal_inputs().contains(static_cast<int>(input)))
      keys.refuse(fmt::format(
          "input {:g} has the bird's own signal: expected another for a key or a cue", input));
  }
  return experiment;
}

Motif motif_in(const toml::node& node, const VoiceSettings& voice, const Path& config) {
  constexpr double longest_motif_s = 30;
  Keys keys(node, "[voice.NAME.prosthesis]");
  Motif motif;
  const std::string gestures = keys.text("gestures").value_or("");
  const std::string pressure = keys.text("pressure").value_or("");
  const std::string layout =
      keys.text("layout").value_or(is_sound_file(pressure) ? "pressure" : "");
  const double from_s = keys.number("from_s", 0, 1e6).value_or(0);
  motif.opening_ms = keys.whole("opening_ms", 20, longest_opening_ms).value_or(motif.opening_ms);
  motif.start_r = keys.number("start_r", 0.5, 1).value_or(motif.start_r);
  motif.tolerance = keys.number("tolerance", 0.05, 10).value_or(motif.tolerance);
  keys.finish();
  if (gestures.empty() || pressure.empty())
    keys.refuse("expected the files `gestures` and `pressure` of one motif");

  motif.origin = fmt::format("{}, with the pressure of {} from {} s", gestures, pressure, from_s);
  at(node, [&] {
    const Signal song = read_gestures(named_in(config.parent_path(), gestures));
    const auto ms = static_cast<std::size_t>(std::lround(1000 * song.seconds()));
    if (song.layout.is_raw() || ms < motif.opening_ms + 10 || song.seconds() > longest_motif_s)
      throw BadInput(
          "{}: expected the gestures of a motif, longer than opening_ms and of at most {} s",
          gestures, longest_motif_s);
    motif.gestures = Transducer(voice.sensing()).convert(song).gestures;
    motif.gesture_rate = song.rate;
    const Signal breath = read_gestures(named_in(config.parent_path(), pressure), {layout, {}});
    motif.pressure = by_ms(breath.channel(Channel::pressure), breath.rate, from_s, ms);
    if (motif.pressure.size() + 2 < ms) {
      throw BadInput("{}: expected {} ms of pressure from {} s on, as the gestures have; got {} ms",
                     pressure, ms, from_s, motif.pressure.size());
    }
    for (float& value : motif.pressure) value *= static_cast<float>(voice.pressure_polarity);
    const auto [least, most] =
        std::ranges::minmax(std::span(motif.pressure).first(motif.opening_ms));
    const auto [lowest, highest] = std::ranges::minmax(motif.pressure);
    if (most - least <= 0.2 * (highest - lowest))
      throw BadInput(
          "{}: its first {} ms are too flat to know the motif by: expected a pulse within "
          "opening_ms",
          pressure, motif.opening_ms);
  });
  return motif;
}

}  // namespace syrinx
