#include "server/record/log_line.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "protocol/overloaded.hpp"
#include "protocol/text.hpp"
#include "server/engine/settings_json.hpp"
#include "server/experiment/rendition_judge.hpp"

namespace syrinx {
namespace {

constexpr std::array control_channels{
    Channel::alpha, Channel::beta,  Channel::gain,   Channel::alpha2,    Channel::beta2,
    Channel::gain2, Channel::noise, Channel::noise2, Channel::cavity_hz, Channel::cavity_q};
static_assert(control_channels.size() == control::count);

LogLine line_of(const char* name, const event::Detection& detection,
                const ExperimentConfig& experiment) {
  LogLine line{{"event", name},
               {"bout", detection.bout},
               {"syllable", detection.syllable},
               {"pitch_hz", detection.hz}};
  if (detection.threshold_hz > 0) line["threshold_hz"] = detection.threshold_hz;
  if (detection.kind >= 0) {
    line["label"] = experiment.detector->kinds[detection.kind].label;
    line["score"] = std::round(1000.0 * detection.score) / 1000;
  }
  return line;
}

LogLine line_of(const event::Measured& measured, const ExperimentConfig& experiment) {
  const bool is_detected = measured.kind >= 0;
  LogLine line = line_of(is_detected ? "rendition" : "pitch", measured, experiment);
  if (is_detected) line["onset_frame"] = measured.onset;
  if (is_detected && measured.trigger >= 0) line["trigger"] = measured.trigger + 1;
  line["met"] = measured.met;
  return line;
}

LogLine line_of(const Stimulus& stimulus) {
  return {{"file", stimulus.file->name},        {"sha256", stimulus.file->sha256},
          {"reversed", stimulus.reversed},      {"copy", played_copy_of(stimulus)},
          {"frames", stimulus.samples->size()}, {"gain", stimulus.gain}};
}

template <class Value>
LogLine or_null(const std::optional<Value>& value) {
  return value ? LogLine(*value) : LogLine();
}

template <class Number>
bool read(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end();
}

}  // namespace

std::string utc_text(WallTime time) {
  const auto whole = std::chrono::floor<std::chrono::seconds>(time);
  return fmt::format("{:%Y-%m-%dT%H:%M:%S}.{:06}Z",
                     fmt::gmtime(std::chrono::system_clock::to_time_t(whole)),
                     std::chrono::floor<std::chrono::microseconds>(time - whole).count());
}

std::string phase_name(const ExperimentConfig& experiment, std::size_t phase) {
  return phase < experiment.phases.size() ? experiment.phases[phase].kind : "finished";
}

LogLine describe(const Event& event, const ExperimentConfig* experiment) {
  return std::visit(
      Overloaded{[](const event::Changed& changed) {
                   const request::Set set = describe(changed.assignment);
                   return LogLine{
                       {"event", "set"}, {"key", set.key}, {"value", json_of(set.value)}};
                 },
                 [](const event::Closing&) { return LogLine{{"event", "close"}}; },
                 [&](const event::Measured& measured) { return line_of(measured, *experiment); },
                 [&](const event::TrialBegan& trial) {
                   LogLine line = line_of("trial", trial, *experiment);
                   line.update({{"trial", trial.trial},
                                {"phase", trial.phase + 1},
                                {"kind", phase_name(*experiment, trial.phase)},
                                {"strength", trial.strength},
                                {"catch", trial.is_catch},
                                {"added", describe(trial.added)}});
                   if (trial.stimulus >= 0) {
                     line["stimulus"] = line_of(experiment->stimuli[trial.stimulus]);
                     line["stimulus"]["gain"] = trial.stimulus_gain;
                   }
                   return line;
                 },
                 [](const event::TrialEnded& ended) {
                   return LogLine{{"event", "trial_end"},
                                  {"trial", ended.trial},
                                  {"limited_db", std::round(100 * ended.limited_db) / 100}};
                 },
                 [](const event::DirectDelay& delay) {
                   return LogLine{{"event", "direct_delay"}, {"ms", delay.ms}};
                 },
                 [](const event::Howl& howl) {
                   return LogLine{{"event", "howl"},
                                  {"stage", howl_stages[static_cast<std::size_t>(howl.stage)]},
                                  {"cut_db", howl.cut_db}};
                 },
                 [](const event::MotifTurn& turn) {
                   return LogLine{{"event", turn.sings ? "motif_start" : "motif_stop"}};
                 },
                 [](const event::TriggerIgnored&) { return LogLine{{"event", "trigger_ignored"}}; },
                 [&](const event::PhaseBegan& began) {
                   return LogLine{{"event", "phase"},
                                  {"phase", began.phase + 1},
                                  {"kind", phase_name(*experiment, began.phase)}};
                 },
                 [](const auto&) { return LogLine(); }},
      event.what);
}

LogLine describe(const Trigger& trigger, const ExperimentConfig& experiment) {
  LogLine when{{"on", trigger.by_osc ? "osc" : "song"},
               {"after_onset_ms", or_null(trigger.after_onset_ms)},
               {"syllable", or_null(trigger.syllable)},
               {"window", trigger.window},
               {"min_hz", trigger.min_hz},
               {"max_hz", trigger.max_hz},
               {"level_db", trigger.level_db},
               {"gap_ms", trigger.gap_ms},
               {"bout_gap_ms", trigger.bout_gap_ms}};
  if (const auto& rule = trigger.pitch)
    when[fmt::format("pitch_{}_{}", rule->above ? "above" : "below",
                     rule->is_percentile ? "percentile" : "hz")] = rule->value;
  if (trigger.pitch && trigger.pitch->one_way) when["threshold_moves"] = "one_way";
  if (!trigger.target) return when;
  const std::vector<DetectorModel::Kind>& kinds = experiment.detector->kinds;
  const Trigger::Target& target = *trigger.target;
  const RenditionTiming timing(&trigger, kinds[target.kind].moment_ms);
  when.update({{"label", kinds[target.kind].label},
               {"after", LogLine::array()},
               {"repeat", or_null(target.repeat)},
               {"pitch_from_ms", timing.pitch_from_ms},
               {"pitch_to_ms", timing.pitch_to_ms},
               {"judged_ms", timing.judged_ms}});
  for (const std::size_t kind : target.after) when["after"].push_back(kinds[kind].label);
  return when;
}

LogLine describe(const ExperimentConfig& experiment) {
  LogLine all{{"trigger", describe(experiment.triggers.front(), experiment)},
              {"refractory_ms", experiment.refractory_ms},
              {"catch_share", experiment.catch_share},
              {"seed", experiment.seed},
              {"pulse_output", experiment.pulse_output},
              {"send_to", experiment.send_to}};
  if (const KeptFile* file = experiment.detector_file.get()) {
    all["detector"] = {
        {"file", file->name}, {"sha256", file->sha256}, {"copy", detector_copy_of(*file)}};
    for (const Trigger& trigger : experiment.triggers)
      all["triggers"].push_back(describe(trigger, experiment));
  }
  if (!experiment.start_voice.empty()) all["start_voice"] = experiment.start_voice;
  if (experiment.until == ExperimentConfig::Until::duration)
    all["duration_ms"] = experiment.duration_ms;
  else
    all["until"] = experiment.until == ExperimentConfig::Until::bout ? "bout" : "syllable";
  for (const Alteration& alteration : experiment.alterations)
    all["alterations"].push_back(describe(alteration));
  for (const auto& [alteration, indices] : experiment.stimuli_of) {
    for (const std::size_t index : indices)
      all["alterations"][alteration]["stimuli"].push_back(line_of(experiment.stimuli[index]));
  }
  for (const Phase& phase : experiment.phases) {
    all["phases"].push_back({{"kind", phase.kind},
                             {"from", phase.from},
                             {"to", phase.to},
                             {"trials", or_null(phase.trials)},
                             {"seconds", or_null(phase.seconds)}});
  }
  return all;
}

LogLine describe(const Alteration& added) {
  LogLine line = LogLine::object();
  for (const AlterationField& each : alteration_fields()) {
    if (added.*each.field != 0) line[std::string(each.name)] = added.*each.field;
  }
  return line;
}

LogLine describe(const Details& details) {
  LogLine line = LogLine::object();
  for (const auto& [key, value] : details) {
    const auto* number = std::get_if<double>(&value);
    if (number == nullptr)
      line[key] = std::get<std::string>(value);
    else if (*number == std::floor(*number) && std::abs(*number) < 0x1p53)
      line[key] = static_cast<std::int64_t>(*number);
    else
      line[key] = *number;
  }
  return line;
}

Alteration alteration_in(const LogLine& added) {
  Alteration alteration;
  for (const AlterationField& each : alteration_fields())
    alteration.*each.field = added.value(std::string(each.name), 0.0);
  return alteration;
}

std::string played_copy_of(const Stimulus& stimulus) {
  return fmt::format("stimuli/{}-{}{}.wav", stimulus.file->sha256, stimulus.rate,
                     stimulus.reversed ? "-reversed" : "");
}

std::string detector_copy_of(const KeptFile& detector) {
  return fmt::format("detectors/{}.detector", detector.sha256);
}

std::string gesture_header() {
  std::string header = "frame,audible";
  for (const char* ending : {"", "_slope"}) {
    for (const Channel channel : control_channels)
      header += fmt::format(",{}{}", name_of(channel), ending);
  }
  return header;
}

std::string gesture_row(Frame frame, const Ramp& ramp) {
  return fmt::format("{},{:d},{},{}", frame, ramp.audible, fmt::join(ramp.from, ","),
                     fmt::join(ramp.slope, ","));
}

std::string shape_header() {
  return fmt::format("frame,{}", fmt::join(channel_names().last(TractShape().size()), ","));
}

std::string shape_row(Frame frame, const TractShape& shape) {
  return fmt::format("{},{}", frame, fmt::join(shape, ","));
}

std::optional<std::pair<Frame, TractShape>> parse_shape_row(std::string_view row) {
  const std::vector<std::string_view> cells = split(row, ',');
  Frame frame = 0;
  TractShape shape{};
  if (cells.size() != 1 + shape.size() || !read(cells[0], frame)) return std::nullopt;
  for (std::size_t i = 0; i < shape.size(); ++i) {
    if (!read(cells[1 + i], shape[i])) return std::nullopt;
  }
  return std::pair{frame, shape};
}

std::optional<std::pair<Frame, Ramp>> parse_gesture_row(std::string_view row) {
  const std::vector<std::string_view> cells = split(row, ',');
  Frame frame = 0;
  Ramp ramp;
  if (cells.size() != 2 + 2 * control::count || !read(cells[0], frame)) return std::nullopt;
  ramp.audible = cells[1] == "1";
  for (std::size_t i = 0; i < control::count; ++i) {
    if (!read(cells[2 + i], ramp.from[i]) || !read(cells[2 + control::count + i], ramp.slope[i]))
      return std::nullopt;
  }
  return std::pair{frame, ramp};
}

}  // namespace syrinx
