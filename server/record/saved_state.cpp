#include "server/record/saved_state.hpp"

#include <nlohmann/json.hpp>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/record/experiment_json.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

constexpr int state_format = 2;

SavedRule fresh_rule(const Trigger& trigger, const ExperimentConfig& experiment) {
  Json measures = Json::object();
  Json threshold = Json::object();
  const Json whole = json_of(trigger);
  for (const auto& [key, value] : whole.items()) {
    const bool is_of_threshold = key.starts_with("pitch_above") || key.starts_with("pitch_below") ||
                                 key == "threshold_moves";
    if (key != "window") (is_of_threshold ? threshold : measures)[key] = value;
  }
  if (experiment.detector_file) measures["detector"] = experiment.detector_file->sha256;
  return {measures.dump(), threshold.dump(), {}};
}

/// Pitches that do not say whose they are can at least be outside the band.
bool belongs_to(const SavedRule& saved, const SavedRule& fresh, const Trigger& trigger) {
  if (!saved.measures.empty()) return saved.measures == fresh.measures;
  return trigger.label.empty() &&
         std::ranges::all_of(saved.memory.values, [&](float hz) { return trigger.band.holds(hz); });
}

std::vector<SavedRule> rules_in(const Json& json) {
  if (json.at("format") == 1) return {{"", "", {json.at("pitches_hz").get<std::vector<float>>()}}};
  std::vector<SavedRule> rules;
  for (const Json& rule : json.at("rules"))
    rules.push_back({rule.at("measures").dump(),
                     rule.at("threshold").dump(),
                     {rule.at("pitches_hz").get<std::vector<float>>(), rule.at("held_hz")}});
  return rules;
}

}  // namespace

std::size_t SavedState::fit_to(const ExperimentConfig& experiment) {
  std::vector<SavedRule> left = std::exchange(rules, {});
  for (const Trigger& trigger : experiment.triggers) {
    SavedRule& rule = rules.emplace_back(fresh_rule(trigger, experiment));
    const auto saved = std::ranges::find_if(
        left, [&](const SavedRule& each) { return belongs_to(each, rule, trigger); });
    if (saved == left.end()) continue;
    rule.memory = {saved->memory.values,
                   saved->threshold == rule.threshold ? saved->memory.held : 0};
    left.erase(saved);
  }
  std::size_t strays = 0;
  for (const SavedRule& rule : left) strays += rule.memory.values.size();
  return strays;
}

std::string state_text(const SavedState& state) {
  const ExperimentProgress& progress = state.progress;
  Json json{{"format", state_format},
            {"schedule", state.schedule},
            {"trials", progress.trials},
            {"phase", progress.phase + 1},
            {"phase_trials", progress.phase_trials},
            {"phase_s", progress.phase_s}};
  for (const SavedRule& rule : state.rules)
    json["rules"].push_back({{"measures", Json::parse(rule.measures)},
                             {"threshold", Json::parse(rule.threshold)},
                             {"held_hz", rule.memory.held},
                             {"pitches_hz", rule.memory.values}});
  return json.dump() + '\n';
}

SavedState read_state(const Path& path) {
  if (!std::filesystem::exists(path)) return {};
  const std::string text = read_text(path);
  try {
    const Json json = Json::parse(text);
    if (json.at("format") != 1 && json.at("format") != state_format)
      throw BadInput("expected format 1 or {}", state_format);
    for (const char* key : {"trials", "phase", "phase_trials", "phase_s"}) {
      if (json.at(key) < 0 || json.at(key) > 1e15 || json.at("phase") < 1)
        throw BadInput("'{}' is out of range", key);
    }
    return {json.at("schedule"),
            {json["trials"], json["phase"].get<std::size_t>() - 1, json["phase_trials"],
             json["phase_s"]},
            rules_in(json)};
  } catch (const std::exception& error) {
    throw BadInput(
        "{}: expected the state of an experiment ({}); remove it to start from the first trial",
        path.string(), printable(error.what()));
  }
}

}  // namespace syrinx
