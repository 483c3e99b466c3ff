#include "server/web/page_data.hpp"

#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/engine/setting_groups.hpp"
#include "server/engine/settings_json.hpp"
#include "server/gesture/per_model.hpp"
#include "server/gesture/phase_map.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

Json describe_settings() {
  Json all = Json::array();
  for (const Setting& setting : all_settings()) {
    Json choices = Json::array();
    for (const Setting::Choice& choice : setting.choices) choices.push_back(choice.name);
    all.push_back({{"key", setting.name},
                   {"group", group_of(setting)},
                   {"unit", setting.unit},
                   {"values", setting.range()},
                   {"help", setting.help},
                   {"choices", choices},
                   {"numbers", setting.numbers != Setting::Numbers::none}});
  }
  return all;
}

std::string describe_plane(Model model) {
  const ModelFacts& facts = facts_of(model);
  Extent extent = usual_extent(model);
  if (model == Model::normal_form) extent.least_tension = -4.5;
  if (model == Model::flapping) extent.most_tension = 4e6;
  const PhaseMap map(VoiceSettings(SettingList{{"model", std::string(facts.name)}}).voicing(),
                     extent, 100);
  const auto axis = [](const Scale& scale, double least, double most) {
    return Json{{"label", scale.label},
                {"at_zero", scale.at_zero},
                {"slope", scale.slope},
                {"least", least},
                {"most", most}};
  };
  const auto curve = [&](const std::vector<Pose>& poses) {
    Json points = Json::array();
    for (const auto [alpha, beta] : poses)
      points.push_back({facts.pressure.value(alpha), facts.tension.value(beta)});
    return points;
  };
  Json pitches = Json::array();
  for (int khz = 1; khz <= 8; ++khz) {
    Json strokes = Json::array();
    for (const PhaseMap::Stroke& each : map.contour(1000 * khz))
      strokes.push_back({each.pressure, each.tension, each.to_pressure, each.to_tension});
    pitches.push_back({{"hz", 1000 * khz}, {"strokes", strokes}});
  }
  return json_text({{"pressure", axis(facts.pressure, extent.least_pressure, extent.most_pressure)},
                    {"tension", axis(facts.tension, extent.least_tension, extent.most_tension)},
                    {"gamma", usual_gamma},
                    {"hopf", curve(map.bifurcations.hopf)},
                    {"saddle_node", curve(map.bifurcations.saddle_node)},
                    {"takens_bogdanov", curve(map.bifurcations.takens_bogdanov)},
                    {"pitches", pitches}});
}

Json describe_slice(const Slice& slice) {
  Json json{{"first", slice.first},       {"frames", slice.sound.size()},
            {"gestures", Json::array()},  {"inputs", Json::object()},
            {"marks", Json::array()},     {"sung_frames", slice.sung.size()},
            {"renditions", Json::array()}};
  for (const Slice::Rendition& each : slice.renditions)
    json["renditions"].push_back({{"frame", each.frame},
                                  {"label", each.label},
                                  {"hz", each.hz},
                                  {"threshold_hz", each.threshold_hz},
                                  {"target", each.is_target},
                                  {"hit", each.is_hit}});
  for (const auto& [frame, gesture] : slice.gestures) {
    Json& row = json["gestures"].emplace_back(Json::array({frame}));
    for (std::size_t i = 0; i < control::noise(0); ++i) row.push_back(gesture[i]);
  }
  for (const auto& [channel, samples] : slice.inputs) {
    Json& trace = json["inputs"][std::string(channel)];
    for (const auto [frame, value] : samples) trace.push_back({frame, value});
  }
  for (const Slice::Mark& mark : slice.marks)
    json["marks"].push_back({{"frame", mark.frame},
                             {"trial", mark.trial},
                             {"begins", mark.begins},
                             {"catch", mark.is_catch},
                             {"hit", mark.is_hit}});
  return json;
}

/// Each bin is its two edges, its renditions and its hits.
Json describe_day(std::span<const DayTally> today, const ExperimentConfig& experiment) {
  Json targets = Json::array();
  for (std::size_t i = 0; i < today.size(); ++i) {
    const Trigger& trigger = experiment.triggers[i];
    const Feature feature = trigger.feature();
    Json bins = Json::array();
    for (const auto& [bin, count] : today[i].bins)
      bins.push_back({DayTally::edge_of(bin, feature), DayTally::edge_of(bin + 1, feature),
                      count[0], count[1]});
    targets.push_back({{"label", trigger.label},
                       {"context", trigger.context},
                       {"feature", name_of(feature)},
                       {"unit", facts_of(feature).symbol},
                       {"renditions", today[i].all[0]},
                       {"hits", today[i].all[1]},
                       {"threshold", today[i].threshold},
                       {"bins", bins}});
  }
  return {{"targets", experiment.follows_song() ? targets : Json::array()}};
}

/// With the length of its present phase, if that has one.
Json describe_schedule(const VoiceStatus& voice) {
  const std::vector<Phase>& phases = voice.experiment->phases;
  Json json{{"phases", phases.size()}};
  if (voice.progress.phase >= phases.size()) return json;
  const Phase& phase = phases[voice.progress.phase];
  if (phase.trials) json["trials"] = *phase.trials;
  if (phase.seconds) json["seconds"] = *phase.seconds;
  if (phase.days) json["days"] = *phase.days;
  return json;
}

}  // namespace

std::string about_json(const PageFacts& facts, const WebOptions& options) {
  Json bounds = Json::array();
  for (std::size_t i = 0; i < LatencyHistogram().counts.size(); ++i)
    bounds.push_back(LatencyHistogram::upper_bound_s(i));
  return json_text({{"read_only", options.mode == "read-only"},
                    {"has_lab", !options.lab.empty()},
                    {"defaults", settings_json(VoiceSettings())},
                    {"songs", facts.songs},
                    {"osc_port", facts.osc_port},
                    {"latency_bounds_s", bounds},
                    {"settings", describe_settings()}});
}

std::string plane_json(std::string_view name) {
  const auto* facts = std::ranges::find(model_facts, name, &ModelFacts::name);
  if (facts == model_facts.end()) throw BadInput("unknown model '{}'", printable(name));
  return table_for<std::string>(static_cast<Model>(facts - model_facts.begin()), describe_plane);
}

std::string state_json(const Snapshot& snapshot, std::string_view chosen) {
  Json state = daemon_json(snapshot);
  for (const LatencyHistogram* histogram : snapshot.latencies.all())
    state["latencies"][std::string(histogram->path)] = histogram->counts;
  Json& voices = state["voices"] = Json::array();
  for (const VoiceStatus& voice : snapshot.voices) {
    Json& described = voices.emplace_back(voice_json(voice));
    if (voice.experiment) {
      described["today"] = describe_day(voice.today, *voice.experiment);
      described["schedule"] = describe_schedule(voice);
    }
    described["changed"] = Json::array();
    for (const Setting& setting : all_settings()) {
      if (voice.settings.*setting.field != voice.configured.*setting.field)
        described["changed"].push_back(setting.name);
    }
    if (voice.name == chosen) described["settings"] = settings_json(voice.settings);
  }
  state["stopped_cages"] = snapshot.stopped_cages;
  state["rigs"] = snapshot.rigs;
  state["freed"] = snapshot.freed_voices;
  return json_text(state);
}

std::string scope_bytes(const WebMailbox::Slices& found) {
  Json json{{"next", found.next}, {"slices", Json::array()}};
  for (const auto& slice : found.slices) json["slices"].push_back(describe_slice(*slice));
  std::string text = json_text(json);
  text.resize((text.size() + 3) / 4 * 4, ' ');
  const auto size = static_cast<std::uint32_t>(text.size());
  std::string bytes = std::string(reinterpret_cast<const char*>(&size), sizeof size) + text;
  for (const auto track : {&Slice::sound, &Slice::sung}) {
    for (const auto& slice : found.slices) {
      const std::span samples = (*slice).*track;
      bytes.append(reinterpret_cast<const char*>(samples.data()), samples.size_bytes());
    }
  }
  return bytes;
}

std::vector<Message> messages_in(std::string_view json) {
  constexpr std::size_t most_messages = 16;
  const char* const usage =
      R"(expected JSON such as [["/voice/a/pitch", 2000]], with at most 16 messages)";
  const Json all = Json::parse(json, nullptr, false);
  if (!all.is_array() || all.size() > most_messages) throw BadInput("{}", usage);
  std::vector<Message> messages;
  for (const Json& words : all) {
    if (!words.is_array() || words.empty() || !words[0].is_string()) throw BadInput("{}", usage);
    Message& message = messages.emplace_back(words[0].get<std::string>());
    for (std::size_t i = 1; i < words.size(); ++i) {
      if (!words[i].is_string() && !words[i].is_number()) throw BadInput("{}", usage);
      message.arguments.push_back(words[i].is_string() ? Argument(words[i].get<std::string>())
                                                       : Argument(words[i].get<double>()));
    }
  }
  return messages;
}

}  // namespace syrinx
