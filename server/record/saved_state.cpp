#include "server/record/saved_state.hpp"

#include <nlohmann/json.hpp>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/disk/shallow_json.hpp"
#include "server/record/experiment_json.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

constexpr int state_format = 3;

SavedRule fresh_rule(const Trigger& trigger, const ExperimentConfig& experiment) {
  Json measures = Json::object();
  Json threshold = Json::object();
  const Json whole = json_of(trigger);
  for (const auto& [key, value] : whole.items()) {
    const bool is_of_threshold =
        (trigger.rule && key == trigger.rule->key()) || key == "threshold_moves";
    if (key != "window") (is_of_threshold ? threshold : measures)[key] = value;
  }
  if (experiment.detector_file) measures["detector"] = experiment.detector_file->sha256;
  if (trigger.feature() != Feature::pitch) measures["feature"] = name_of(trigger.feature());
  return {measures.dump(), threshold.dump(), {}, {}, trigger.feature()};
}

/// Pitches that do not say whose they are can at least be outside the band.
bool belongs_to(const SavedRule& saved, const SavedRule& fresh, const Trigger& trigger) {
  if (!saved.measures.empty()) return saved.measures == fresh.measures;
  return trigger.label.empty() && trigger.feature() == Feature::pitch &&
         std::ranges::all_of(saved.memory.values, [&](float hz) { return trigger.band.holds(hz); });
}

std::vector<SavedRule> rules_in(const Json& json) {
  if (json.at("format") == 1) return {{"", "", {json.at("pitches_hz").get<std::vector<float>>()}}};
  std::vector<SavedRule> rules;
  for (const Json& rule : json.at("rules")) {
    const bool is_pitch = rule.contains("pitches_hz");
    SavedRule& saved = rules.emplace_back(
        SavedRule{rule.at("measures").dump(),
                  rule.at("threshold").dump(),
                  {rule.at(is_pitch ? "pitches_hz" : "values").get<std::vector<float>>(),
                   rule.at(is_pitch ? "held_hz" : "held")}});
    if (!rule.contains("today")) continue;
    const Json& today = rule["today"];
    saved.today = {today.at("all"), today.at("bins"), today.at("threshold")};
  }
  return rules;
}

/// Before format 3, days were counted by the time that the daemon ran.
SavedState state_in(const Json& json) {
  const auto number = [&](const char* key, double least, double most = 1e15) {
    const double value = json.at(key);
    if (value < least || value > most) throw BadInput("'{}' is out of range", key);
    return value;
  };
  const auto count = [&](const char* key) { return std::llround(number(key, 0)); };
  const auto any_count = [&](const char* key) { return json.contains(key) ? count(key) : 0; };
  SavedState state{json.at("schedule"),
                   {count("trials"), static_cast<std::size_t>(number("phase", 1)) - 1,
                    count("phase_trials"), number("phase_s", 0), count("phase_s") / seconds_a_day},
                   rules_in(json)};
  if (number("format", 1) < 3) return state;
  state.progress.phase_days = count("phase_days");
  state.progress.day = static_cast<std::int32_t>(number("day", 0, 1e9));
  state.progress.sung_today = count("sung_today");
  state.progress.noise_s_today = number("noise_s_today", 0);
  state.progress.bouts = any_count("bouts");
  state.progress.block = {static_cast<std::size_t>(any_count("block_context")),
                          any_count("block_bouts")};
  state.progress.session = any_count("session");
  state.progress.session_trials = any_count("session_trials");
  json.at("paused").get_to(state.paused);
  json.at("song_hours").get_to(state.song_hours);
  return state;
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
    rule.today = saved->today;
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
            {"phase_s", progress.phase_s},
            {"phase_days", progress.phase_days},
            {"day", progress.day},
            {"sung_today", progress.sung_today},
            {"noise_s_today", progress.noise_s_today},
            {"bouts", progress.bouts},
            {"block_context", progress.block.context},
            {"block_bouts", progress.block.bouts},
            {"session", progress.session},
            {"session_trials", progress.session_trials},
            {"paused", state.paused},
            {"song_hours", state.song_hours}};
  for (const SavedRule& rule : state.rules) {
    const bool is_pitch = rule.feature == Feature::pitch;
    const DayTally& today = rule.today;
    json["rules"].push_back(
        {{"measures", Json::parse(rule.measures)},
         {"threshold", Json::parse(rule.threshold)},
         {is_pitch ? "held_hz" : "held", rule.memory.held},
         {is_pitch ? "pitches_hz" : "values", rule.memory.values},
         {"today", {{"all", today.all}, {"bins", today.bins}, {"threshold", today.threshold}}}});
  }
  return json.dump() + '\n';
}

SavedState parse_state(std::string_view text, const Path& path) {
  try {
    const Json json = parse_shallow<Json>(text);
    if (json.at("format").get<double>() <= state_format) return state_in(json);
  } catch (const std::exception& error) {
    throw RuinedState("{}: expected the state of an experiment ({})", path.string(),
                      printable(error.what()));
  }
  throw BadInput("{}: expected format 1 to {}; a later one needs a later Syrinx", path.string(),
                 state_format);
}

SavedState read_state(const Path& path) {
  if (!std::filesystem::exists(path)) return {};
  std::string text;
  try {
    text = read_text(path, 16);
  } catch (const BadInput& error) {
    throw RuinedState("{}", error.what());
  }
  return parse_state(text, path);
}

}  // namespace syrinx
