#include "server/config/trigger_section.hpp"

#include <fmt/ranges.h>

#include <cmath>

#include "protocol/text.hpp"
#include "server/experiment_files/detector_file.hpp"
#include "server/experiment_files/kept_file.hpp"

namespace syrinx {
namespace {

constexpr double highest_hz = 100000;
constexpr double shortest_pitch_span_ms = 4;
constexpr std::string_view trigger_heading = "[voice.NAME.experiment.trigger]";

std::optional<ThresholdRule> pitch_rule_in(Keys& keys) {
  struct Form {
    std::string_view key;
    bool above, is_percentile;
  };
  std::optional<ThresholdRule> rule;
  for (const Form form : {Form{"pitch_above_hz", true, false},
                          {"pitch_below_hz", false, false},
                          {"pitch_above_percentile", true, true},
                          {"pitch_below_percentile", false, true}}) {
    const std::optional<double> value =
        keys.number(form.key, 0, form.is_percentile ? 100 : highest_hz);
    if (!value) continue;
    if (rule) keys.refuse("expected one pitch rule; min_hz and max_hz give a band");
    rule = {form.above, form.is_percentile, *value};
  }
  if (keys.text("threshold_moves", {"both_ways", "one_way"}) != "one_way") return rule;
  if (!rule || !rule->is_percentile) keys.refuse("threshold_moves needs a percentile");
  rule->one_way = true;
  return rule;
}

/// A label that is a number may be written as one.
const DetectorModel::Kind& kind_in(const toml::node& node, const DetectorModel& detector) {
  std::size_t kind = 0;
  at(node, [&] {
    const std::string label = to_string(value_of("label", node));
    std::vector<std::string_view> labels;
    for (kind = 0; kind < detector.kinds.size(); ++kind) {
      if (labels.emplace_back(detector.kinds[kind].label) == label) return;
    }
    throw BadInput("the detector knows no label '{}'; it has {}", printable(label),
                   printable(fmt::format("{}", fmt::join(labels, ", "))));
  });
  return detector.kinds[kind];
}

void refuse_as_pitchless(const Keys& keys, const DetectorModel& detector,
                         const DetectorModel::Kind& kind) {
  std::vector<std::string_view> pitched;
  for (const DetectorModel::Kind& each : detector.kinds) {
    if (each.pitch) pitched.emplace_back(each.label);
  }
  keys.refuse(fmt::format(
      "'{}' has no steady pitch for a pitch rule to judge; {}", printable(kind.label),
      pitched.empty() ? "nor has any other kind in this detector"
                      : "these have: " + printable(fmt::format("{}", fmt::join(pitched, ", ")))));
}

void read_target(Keys& keys, const DetectorModel* detector, Trigger& trigger) {
  keys.node("detector");
  const toml::node* label = keys.node("label");
  const toml::node* after = keys.node("after");
  trigger.repeat = keys.whole("repeat", 1, 1e6);
  const std::optional<double> from_ms = keys.number("pitch_from_ms", 0, latest_judgement_ms);
  const std::optional<double> to_ms = keys.number("pitch_to_ms", 0, latest_judgement_ms);
  if (detector == nullptr) {
    if (label != nullptr || after != nullptr || trigger.repeat || from_ms || to_ms)
      keys.refuse(
          "label, after, repeat and the pitch's times need a detector, from `syrinx learn`");
    return;
  }
  if (label == nullptr) return;
  const DetectorModel::Kind& kind = kind_in(*label, *detector);
  trigger.label = kind.label;
  for (const toml::node* each :
       after != nullptr ? items_of(*after) : std::vector<const toml::node*>())
    trigger.after.push_back(kind_in(*each, *detector).label);
  if (trigger.after.size() > longest_context)
    keys.refuse(fmt::format("after: expected at most {} labels", longest_context));

  const double earliest_ms = std::max(kind.moment_ms, trigger.after_onset_ms.value_or(0));
  if ((from_ms || to_ms) && (!from_ms || !to_ms || *to_ms < *from_ms + shortest_pitch_span_ms ||
                             *to_ms > *from_ms + longest_pitch_span_ms))
    keys.refuse(fmt::format("expected pitch_from_ms, and a pitch_to_ms that is {} to {} ms later",
                            shortest_pitch_span_ms, longest_pitch_span_ms));
  Trigger::Span span = detector->pitch_span_of(kind);
  if (trigger.after_onset_ms || (span.to_ms == 0 && !trigger.band.is_everything()))
    span = {std::max(earliest_ms - usual_pitch_span_ms, 0.0), earliest_ms};
  if (from_ms && to_ms) span = {*from_ms, *to_ms};
  if (trigger.pitch && !to_ms && detector->knows_strangers() && !kind.pitch)
    refuse_as_pitchless(keys, *detector, kind);
  const bool waits_for_pitch = trigger.uses_pitch() || to_ms;
  trigger.pitch_span = span;
  trigger.judged_ms = waits_for_pitch ? std::max(earliest_ms, span.to_ms) : earliest_ms;
}

Trigger trigger_in(const toml::node& node, const DetectorModel* detector) {
  Keys keys(node, trigger_heading);
  Trigger trigger;
  trigger.by_osc = keys.text("on", {"song", "osc"}) == "osc";
  trigger.judged_ms = trigger.after_onset_ms =
      keys.number("after_onset_ms", 0, detector != nullptr ? latest_judgement_ms : a_day_ms);
  trigger.syllable = keys.whole("syllable", 1, 1e6);
  trigger.pitch = pitch_rule_in(keys);
  trigger.window = keys.whole("window", 2, longest_pitch_window).value_or(trigger.window);
  PitchBand& band = trigger.band;
  band.min_hz = keys.number("min_hz", 0, highest_hz).value_or(0);
  band.max_hz = keys.number("max_hz", band.min_hz, highest_hz).value_or(band.max_hz);
  if (const std::optional<double> level_db = keys.number("level_db", -120, 60))
    trigger.level_db = trigger.least_detected_db = *level_db;
  trigger.gap_ms = keys.number("gap_ms", 0, 1000).value_or(trigger.gap_ms);
  trigger.bout_gap_ms = keys.number("bout_gap_ms", 0, a_day_ms).value_or(trigger.bout_gap_ms);
  read_target(keys, detector, trigger);
  keys.finish();
  if (detector != nullptr && trigger.label.empty())
    keys.refuse("a detector needs the label to fire on");
  if (trigger.pitch && trigger.pitch->is_percentile && !trigger.judged_ms)
    keys.refuse("a percentile needs after_onset_ms, at which each syllable's pitch is taken");
  if (trigger.by_osc && (trigger.uses_pitch() || trigger.judged_ms || trigger.syllable))
    keys.refuse("on = \"osc\" fires at the message, so it takes no condition on the song");
  return trigger;
}

void read_detector_of(const toml::node& table, const Path& folder, ExperimentConfig& experiment) {
  const std::optional<std::string> name = Keys(table, trigger_heading).text("detector");
  if (!name) return;
  at(table, [&] {
    const Path path = named_in(folder, *name);
    const std::shared_ptr<const KeptFile> file = read_kept_file(path, *name);
    if (experiment.detector_file && experiment.detector_file->sha256 != file->sha256)
      throw BadInput(
          "expected one detector for all of an experiment's triggers; one can know many labels");
    experiment.detector_file = file;
    experiment.detector =
        std::make_shared<const DetectorModel>(parse_detector(file->bytes, path.string()));
  });
}

}  // namespace

void read_triggers(std::span<const toml::node* const> tables, const Path& folder,
                   ExperimentConfig& experiment) {
  for (const toml::node* table : tables) read_detector_of(*table, folder, experiment);
  if (!tables.empty()) experiment.triggers.clear();
  for (const toml::node* table : tables) {
    const Keys keys(*table, trigger_heading);
    const Trigger trigger = trigger_in(*table, experiment.detector.get());
    const bool is_first = experiment.triggers.empty();
    if (!is_first && !experiment.detector) keys.refuse("several triggers need a detector");
    for (const char* key : {"level_db", "gap_ms", "bout_gap_ms"}) {
      if (!is_first && table->as_table()->contains(key))
        keys.refuse(
            fmt::format("{} is the whole experiment's: expected it in the first trigger", key));
    }
    experiment.triggers.push_back(trigger);
  }
}

}  // namespace syrinx
