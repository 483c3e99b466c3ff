#include "server/record/experiment_json.hpp"

#include <fmt/core.h>

#include "server/record/json_fields.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

std::string key_of(bool above, bool is_percentile) {
  return fmt::format("pitch_{}_{}", above ? "above" : "below", is_percentile ? "percentile" : "hz");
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
void trial_fields(Io io, ExperimentConfig& experiment) {
  io("refractory_ms", experiment.refractory_ms)("catch_share", experiment.catch_share);
  io("seed", experiment.seed)("pulse_output", experiment.pulse_output);
  io("send_to", experiment.send_to).if_any("start_voice", experiment.start_voice);
  io.if_any("duration_ms", experiment.duration_ms).if_any("test", experiment.is_test);
  io.if_any("max_burst_s", experiment.limits.burst_s);
  io.if_any("max_trials_a_minute", experiment.limits.trials_a_minute);
  io.if_any("max_noise_s_a_day", experiment.limits.noise_s_a_day);
}

Trigger logged_trigger(const Json& json, BorrowedTexts& texts) {
  Trigger trigger{.by_osc = json.at("on") == "osc"};
  FieldReader io(json, texts);
  io.if_any("after_onset_ms", trigger.after_onset_ms).if_any("syllable", trigger.syllable);
  io("window", trigger.window)("min_hz", trigger.band.min_hz).if_any("max_hz", trigger.band.max_hz);
  io("level_db", trigger.level_db)("gap_ms", trigger.gap_ms)("bout_gap_ms", trigger.bout_gap_ms);
  for (const bool above : {true, false}) {
    for (const bool is_percentile : {true, false}) {
      if (const std::string key = key_of(above, is_percentile); json.contains(key))
        trigger.pitch = {above, is_percentile, json[key], json.contains("threshold_moves")};
    }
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
  Json json{{"on", trigger.by_osc ? "osc" : "song"}};
  FieldWriter io(json);
  io("after_onset_ms", trigger.after_onset_ms)("syllable", trigger.syllable);
  io("window", trigger.window)("min_hz", trigger.band.min_hz)("max_hz", trigger.band.max_hz);
  io("level_db", trigger.level_db)("gap_ms", trigger.gap_ms)("bout_gap_ms", trigger.bout_gap_ms);
  if (const auto& rule = trigger.pitch) {
    json[key_of(rule->above, rule->is_percentile)] = rule->value;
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
  if (experiment.until != ExperimentConfig::Until::duration)
    json["until"] = experiment.until == ExperimentConfig::Until::bout ? "bout" : "syllable";
  for (const DaySpan span : experiment.hours) json["hours"].push_back(span.text());
  Json& alterations = json["alterations"] = Json::array();
  for (const Alteration& each : experiment.alterations) alterations.push_back(json_of(each));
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
  if (json.contains("until"))
    experiment.until =
        json["until"] == "bout" ? ExperimentConfig::Until::bout : ExperimentConfig::Until::syllable;
  for (const Json& each : json.value("hours", Json::array()))
    experiment.hours.push_back(DaySpan::parse(each.get<std::string>()));
  for (const Json& each : json.at("alterations")) {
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
