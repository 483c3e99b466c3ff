#include "server/record/experiment_json.hpp"

#include <fmt/core.h>

#include "server/record/json_fields.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

Json hours_json(std::span<const DaySpan> hours) {
  Json json;
  for (const DaySpan span : hours) json.push_back(span.text());
  return json;
}

std::vector<DaySpan> logged_hours(const Json& owner) {
  std::vector<DaySpan> hours;
  for (const Json& each : owner.value("hours", Json::array()))
    hours.push_back(DaySpan::parse(each.get<std::string>()));
  return hours;
}

std::shared_ptr<const KeptFile> kept_file_in(const Json& json) {
  return std::make_shared<KeptFile>(KeptFile{json.at("file"), json.at("sha256"), {}});
}

template <class Io>
void phase_fields(Io io, Phase& phase) {
  io("kind", phase.kind)("from", phase.from)("to", phase.to);
  io.if_any("trials", phase.trials).if_any("seconds", phase.seconds).if_any("days", phase.days);
}

template <class Io>
void context_fields(Io io, Context& context) {
  io("name", context.name).if_any("phases", context.phases).if_any("bouts", context.bouts);
  io.if_any("by_cue", context.by_cue).if_any("input", context.input);
  io("cue_output", context.cue_output)("cue_db", context.cue_db)("cue_hz", context.cue_hz);
}

/// Those that few triggers have.
template <class Io>
void design_fields(Io io, Trigger& trigger) {
  io.if_any("every_s", trigger.every_s).if_any("input", trigger.input);
  io.if_any("spares_song", trigger.spares_song).if_any("context", trigger.context);
  io.if_any("after_pattern", trigger.after_pattern).if_any("interval_from", trigger.interval_from);
}

template <class Io>
void trial_fields(Io io, ExperimentConfig& experiment) {
  io("refractory_ms", experiment.refractory_ms)("catch_share", experiment.catch_share);
  io("seed", experiment.seed)("pulse_output", experiment.pulse_output);
  io("send_to", experiment.send_to).if_any("start_voice", experiment.start_voice);
  io.if_any("duration_ms", experiment.duration_ms).if_any("test", experiment.is_test);
  io.if_any("max_burst_s", experiment.limits.burst_s);
  io.if_any("max_trials_a_minute", experiment.limits.trials_a_minute);
  io.if_any("max_noise_s_a_day", experiment.limits.noise_s_a_day);
  io.if_any("until", experiment.until).if_any("catch_bout_share", experiment.catch_bout_share);
  io.if_any("quota", experiment.quota);
}

Trigger logged_trigger(const Json& json, BorrowedTexts& texts) {
  Trigger trigger;
  FieldReader io(json, texts);
  design_fields(io("on", trigger.on), trigger);
  io.if_any("after_onset_ms", trigger.after_onset_ms).if_any("syllable", trigger.syllable);
  io("window", trigger.window)("min_hz", trigger.band.min_hz).if_any("max_hz", trigger.band.max_hz);
  io("level_db", trigger.level_db)("gap_ms", trigger.gap_ms)("bout_gap_ms", trigger.bout_gap_ms);
  for (const auto& [key, rule] : rule_forms()) {
    if (json.contains(key))
      trigger.rule = {rule.above, rule.is_percentile, json[key], json.contains("threshold_moves"),
                      rule.feature};
  }
  trigger.judged_ms = trigger.after_onset_ms;
  if (!json.contains("label")) return trigger;
  io("label", trigger.label)("after", trigger.after).if_any("repeat", trigger.repeat);
  io("judged_ms", trigger.judged_ms);
  trigger.pitch_span = {json.at("pitch_from_ms"), json.at("pitch_to_ms")};
  return trigger;
}

}  // namespace

Json json_of(const Alteration& alteration) {
  Json json = Json::object();
  for (const AlterationField& each : alteration_fields()) {
    if (alteration.*each.field != 0) json[std::string(each.name)] = alteration.*each.field;
  }
  return json;
}

Alteration alteration_in(const Json& json) {
  Alteration alteration;
  for (const AlterationField& each : alteration_fields())
    alteration.*each.field = json.value(std::string(each.name), 0.0);
  return alteration;
}

/// A state file knows its rules by this text, so the keys keep their order.
Json json_of(const Trigger& trigger) {
  Json json;
  FieldWriter io(json);
  Trigger copy = trigger;
  design_fields(io("on", trigger.on), copy);
  io("after_onset_ms", trigger.after_onset_ms)("syllable", trigger.syllable);
  io("window", trigger.window)("min_hz", trigger.band.min_hz)("max_hz", trigger.band.max_hz);
  io("level_db", trigger.level_db)("gap_ms", trigger.gap_ms)("bout_gap_ms", trigger.bout_gap_ms);
  if (const auto& rule = trigger.rule) {
    json[rule->key()] = rule->value;
    if (rule->one_way) json["threshold_moves"] = "one_way";
  }
  if (!trigger.pitch_span) return json;
  io("label", trigger.label)("after", trigger.after)("repeat", trigger.repeat);
  io("pitch_from_ms", trigger.pitch_span->from_ms)("pitch_to_ms", trigger.pitch_span->to_ms);
  io("judged_ms", trigger.judged_ms);
  return json;
}

Json json_of(const ExperimentConfig& experiment) {
  Json json;
  for (const Trigger& trigger : experiment.triggers) json["triggers"].push_back(json_of(trigger));
  if (const KeptFile* file = experiment.detector_file.get())
    json["detector"] = {
        {"file", file->name}, {"sha256", file->sha256}, {"copy", detector_copy_of(*file)}};
  ExperimentConfig copy = experiment;
  trial_fields(FieldWriter(json), copy);
  if (!experiment.hours.empty()) json["hours"] = hours_json(experiment.hours);
  for (Context& context : copy.contexts) {
    Json& own = json["contexts"].emplace_back();
    context_fields(FieldWriter(own), context);
    if (!context.hours.empty()) own["hours"] = hours_json(context.hours);
  }
  Json& alterations = json["alterations"] = Json::array();
  for (const Alteration& each : experiment.alterations) alterations.push_back(json_of(each));
  for (const auto& [alteration, name] : experiment.context_of)
    alterations[alteration]["context"] = name;
  for (const auto& [alteration, indices] : experiment.stimuli_of) {
    for (const std::size_t index : indices) {
      event::PlayedStimulus played = as_played(experiment.stimuli[index]);
      nested_fields(FieldWriter(alterations[alteration]["stimuli"].emplace_back()), played);
    }
  }
  for (Phase& phase : copy.phases) phase_fields(FieldWriter(json["phases"].emplace_back()), phase);
  return json;
}

ExperimentConfig logged_experiment(const Json& json) {
  BorrowedTexts texts;
  ExperimentConfig experiment{.triggers = {}, .alterations = {}, .phases = {}};
  for (const Json& each : json.at("triggers"))
    experiment.triggers.push_back(logged_trigger(each, texts));
  if (experiment.triggers.empty()) throw BadInput("expected a trigger");
  if (json.contains("detector")) experiment.detector_file = kept_file_in(json["detector"]);
  trial_fields(FieldReader(json, texts), experiment);
  experiment.hours = logged_hours(json);
  for (const Json& each : json.value("contexts", Json::array())) {
    context_fields(FieldReader(each, texts), experiment.contexts.emplace_back());
    experiment.contexts.back().hours = logged_hours(each);
  }
  for (const Json& each : json.at("alterations")) {
    if (each.contains("context"))
      experiment.context_of[experiment.alterations.size()] = each["context"];
    for (const Json& stimulus : each.value("stimuli", Json::array())) {
      experiment.stimuli_of[experiment.alterations.size()].push_back(experiment.stimuli.size());
      experiment.stimuli.push_back(
          {kept_file_in(stimulus), stimulus.at("reversed"), stimulus.at("gain")});
    }
    experiment.alterations.push_back(alteration_in(each));
  }
  for (const Json& each : json.at("phases"))
    phase_fields(FieldReader(each, texts), experiment.phases.emplace_back());
  return experiment;
}

std::string detector_copy_of(const KeptFile& detector) {
  return fmt::format("detectors/{}.detector", detector.sha256);
}

}  // namespace syrinx
