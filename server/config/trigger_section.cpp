#include "server/config/trigger_section.hpp"

#include <fmt/ranges.h>

#include <cmath>

#include <tuple>
#include "protocol/limits.hpp"
#include "protocol/text.hpp"
#include "server/config/context_section.hpp"
#include "server/experiment/label_pattern.hpp"
#include "server/experiment_files/detector_file.hpp"
#include "server/experiment_files/kept_file.hpp"

namespace syrinx {
namespace {

constexpr double highest_hz = 100000;
constexpr double shortest_pitch_span_ms = 4;
constexpr std::string_view trigger_heading = "[voice.NAME.experiment.trigger]";

std::optional<ThresholdRule> rule_in(Keys& keys) {
  std::optional<ThresholdRule> rule;
  for (const auto& [key, form] : rule_forms()) {
    const FeatureFacts facts = facts_of(form.feature);
    const std::optional<double> value =
        form.is_percentile ? keys.number(key, 0, 100) : keys.number(key, facts.least, facts.most);
    if (!value) continue;
    if (rule)
      keys.refuse(fmt::format("expected one rule, got {} and {}; min_hz and max_hz give a band",
                              rule->key(), key));
    rule.emplace(form).value = *value;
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

/// What must have been sung before the target.
void read_preceding(Keys& keys, const DetectorModel* detector, Trigger& trigger) {
  const std::vector<const toml::node*> after = keys.tables("after");
  const toml::node* pattern = keys.node("after_pattern");
  const toml::node* from = keys.node("interval_from");
  if (after.empty() && pattern == nullptr && from == nullptr) return;
  if (detector == nullptr)
    keys.refuse("after, after_pattern and interval_from need a detector, from `syrinx learn`");
  if (!after.empty() && pattern != nullptr)
    keys.refuse("expected after or after_pattern, not both");
  if (after.size() > LabelPattern::most_places)
    keys.refuse(fmt::format("after: expected at most {} labels", LabelPattern::most_places));
  for (const toml::node* each : after) trigger.after.push_back(kind_in(*each, *detector).label);
  if (pattern != nullptr) {
    trigger.after_pattern = keys.text("after_pattern").value_or("");
    at(*pattern, [&] { std::ignore = LabelPattern(trigger.after_pattern, detector->labels()); });
  }
  if (from == nullptr) return;
  if (trigger.feature() != Feature::interval)
    keys.refuse("interval_from needs a rule such as interval_below_ms");
  trigger.interval_from = kind_in(*from, *detector).label;
}

void read_prompt(Keys& keys, Trigger& trigger) {
  const std::optional<double> every_s = keys.number("every_s", 0.01, 1e7);
  trigger.every_s = every_s.value_or(0);
  trigger.input = static_cast<int>(keys.whole("input", 1, max_card_channels).value_or(0));
  const std::string on = keys.text("on", {"song", "osc", "timer", "input"}).value_or("song");
  trigger.on = static_cast<Prompt>(std::ranges::find(prompt_names, on) - prompt_names.begin());
  trigger.spares_song = keys.text("during_song", {"play", "wait"}) == "wait";
  if (every_s.has_value() != (trigger.on == Prompt::timer))
    keys.refuse(R"(expected on = "timer" and every_s together)");
  if ((trigger.input > 0) != (trigger.on == Prompt::input))
    keys.refuse(R"(expected on = "input" and the number of that input together)");
  if (trigger.spares_song && trigger.follows_song())
    keys.refuse(R"(during_song is for a trigger that is on "osc", "timer" or "input")");
}

void read_target(Keys& keys, const DetectorModel* detector, Trigger& trigger) {
  keys.node("detector");
  const toml::node* label = keys.node("label");
  trigger.repeat = keys.whole("repeat", 1, 1e6);
  const std::optional<double> from_ms = keys.number("pitch_from_ms", 0, latest_judgement_ms);
  const std::optional<double> to_ms = keys.number("pitch_to_ms", 0, latest_judgement_ms);
  if (detector == nullptr) {
    if (label != nullptr || trigger.repeat || from_ms || to_ms)
      keys.refuse("label, repeat and the pitch's times need a detector, from `syrinx learn`");
    return;
  }
  if (label == nullptr) return;
  const DetectorModel::Kind& kind = kind_in(*label, *detector);
  trigger.label = kind.label;

  const double earliest_ms = std::max(kind.moment_ms, trigger.after_onset_ms.value_or(0));
  if ((from_ms || to_ms) && (!from_ms || !to_ms || *to_ms < *from_ms + shortest_pitch_span_ms ||
                             *to_ms > *from_ms + longest_pitch_span_ms))
    keys.refuse(fmt::format("expected pitch_from_ms, and a pitch_to_ms that is {} to {} ms later",
                            shortest_pitch_span_ms, longest_pitch_span_ms));
  Trigger::Span span = detector->pitch_span_of(kind);
  if (trigger.after_onset_ms || (span.to_ms == 0 && !trigger.band.is_everything()))
    span = {std::max(earliest_ms - usual_pitch_span_ms, 0.0), earliest_ms};
  if (from_ms && to_ms) span = {*from_ms, *to_ms};
  if (trigger.judges_pitch() && !to_ms && detector->knows_strangers() && !kind.pitch)
    refuse_as_pitchless(keys, *detector, kind);
  const bool waits_for_pitch = trigger.uses_pitch() || to_ms;
  trigger.pitch_span = span;
  trigger.judged_ms = waits_for_pitch ? std::max(earliest_ms, span.to_ms) : earliest_ms;
}

Trigger trigger_in(const toml::node& node, const ExperimentConfig& experiment) {
  const DetectorModel* detector = experiment.detector.get();
  Keys keys(node, trigger_heading);
  Trigger trigger;
  read_prompt(keys, trigger);
  trigger.context = context_named_in(keys, experiment);
  trigger.judged_ms = trigger.after_onset_ms =
      keys.number("after_onset_ms", 0, detector != nullptr ? latest_judgement_ms : a_day_ms);
  trigger.syllable = keys.whole("syllable", 1, 1e6);
  trigger.rule = rule_in(keys);
  trigger.window = keys.whole("window", 2, longest_rule_window).value_or(trigger.window);
  PitchBand& band = trigger.band;
  band.min_hz = keys.number("min_hz", 0, highest_hz).value_or(0);
  band.max_hz = keys.number("max_hz", band.min_hz, highest_hz).value_or(band.max_hz);
  if (const std::optional<double> level_db = keys.number("level_db", -120, 60))
    trigger.level_db = trigger.least_detected_db = *level_db;
  trigger.gap_ms = keys.number("gap_ms", 0, 1000).value_or(trigger.gap_ms);
  trigger.bout_gap_ms = keys.number("bout_gap_ms", 0, a_day_ms).value_or(trigger.bout_gap_ms);
  read_preceding(keys, detector, trigger);
  read_target(keys, detector, trigger);
  keys.finish();
  if (detector != nullptr && trigger.label.empty() && trigger.follows_song())
    keys.refuse("a detector needs the label to fire on");
  if (trigger.rule && trigger.judges_pitch() && trigger.rule->is_percentile && !trigger.judged_ms)
    keys.refuse("a percentile needs after_onset_ms, at which each syllable's pitch is taken");
  const bool has_condition = trigger.rule || trigger.uses_pitch() || trigger.judged_ms ||
                             trigger.syllable || trigger.repeat || !trigger.after.empty() ||
                             !trigger.after_pattern.empty();
  if (!trigger.follows_song() && has_condition)
    keys.refuse(
        fmt::format(R"(on = "{}" does not follow the song, so it takes no condition on the song)",
                    prompt_names[static_cast<std::size_t>(trigger.on)]));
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
    const Trigger trigger = trigger_in(*table, experiment);
    const bool is_first = experiment.triggers.empty();
    if (!is_first && !experiment.detector && trigger.context.empty())
      keys.refuse("several triggers need a detector, or a context each");
    if (tables.size() > 1 && !trigger.follows_song())
      keys.refuse("a trigger that does not follow the song must be the only one");
    for (const char* key : {"level_db", "gap_ms", "bout_gap_ms"}) {
      if (!is_first && table->as_table()->contains(key))
        keys.refuse(
            fmt::format("{} is the whole experiment's: expected it in the first trigger", key));
    }
    experiment.triggers.push_back(trigger);
  }
}

}  // namespace syrinx
