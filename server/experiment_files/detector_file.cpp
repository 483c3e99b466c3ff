#include "server/experiment_files/detector_file.hpp"

#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/disk/shallow_json.hpp"
#include "server/dsp/decibels.hpp"
#include "server/experiment/detector_input.hpp"
#include "server/experiment_files/kept_file.hpp"

namespace syrinx {
namespace {

constexpr int detector_format = 2;
/// These bound what a detector can cost the integrator thread, and keep its sums finite.
constexpr std::size_t most_units = 256;
constexpr double largest_weight = 1e3;

double number_within(const nlohmann::json& value, const char* what, double least, double most) {
  if (!value.is_number() || value < least || value > most)
    throw BadInput("expected {} from {} to {}", what, least, most);
  return value;
}

std::vector<float> weights_in(const nlohmann::json& list) {
  std::vector<float> numbers;
  for (const nlohmann::json& value : list.get_ref<const nlohmann::json::array_t&>())
    numbers.push_back(
        static_cast<float>(number_within(value, "weights", -largest_weight, largest_weight)));
  return numbers;
}

/// Each is in whole decibels, a column after another.
void read_examples(const nlohmann::json& json, DetectorModel::Kind& kind) {
  kind.tolerance = static_cast<float>(number_within(json.at("tolerance"), "tolerance", 0, 2));
  kind.power = static_cast<float>(number_within(json.at("power"), "power", 1e-30, 1e20));
  for (const nlohmann::json& levels : json.at("examples")) {
    Sketch& sketch = kind.examples.emplace_back();
    for (std::size_t i = 0; i < sketch_columns * song_band_count; ++i)
      sketch[i / song_band_count][i % song_band_count] = from_power_db(
          static_cast<float>(number_within(levels.at(i), "examples' levels", -100, 100)));
  }
  if (kind.examples.empty() || kind.examples.size() > most_sketches)
    throw BadInput("expected 1 to {} examples of '{}'", most_sketches, printable(kind.label));
  if (!json.contains("pitch_hz")) return;
  const double from_ms =
      number_within(json.at("pitch_from_ms"), "pitch_from_ms", 0, latest_judgement_ms - 1);
  kind.pitch = {
      {from_ms, number_within(json.at("pitch_to_ms"), "pitch_to_ms", from_ms + 1,
                              std::min(from_ms + longest_pitch_span_ms, latest_judgement_ms))},
      number_within(json.at("pitch_hz"), "pitch_hz", 100, 20000)};
}

nlohmann::ordered_json kind_json(const DetectorModel::Kind& kind) {
  constexpr float faintest_example_db = -50;
  nlohmann::ordered_json json{{"label", kind.label}, {"moment_ms", kind.moment_ms}};
  if (kind.pitch)
    json.update({{"pitch_from_ms", kind.pitch->span.from_ms},
                 {"pitch_to_ms", kind.pitch->span.to_ms},
                 {"pitch_hz", kind.pitch->hz}});
  if (!kind.examples.empty()) json.update({{"tolerance", kind.tolerance}, {"power", kind.power}});
  for (const Sketch& sketch : kind.examples) {
    nlohmann::ordered_json& levels = json["examples"].emplace_back();
    for (const SongBands& column : sketch) {
      for (const float power : column)
        levels.push_back(std::lround(std::max(power_db(power), faintest_example_db)));
    }
  }
  return json;
}

DetectorModel model_in(const nlohmann::json& json) {
  if (json.at("format") != 1 && json.at("format") != detector_format)
    throw BadInput("expected format 1 or {}; a later one needs a later Syrinx", detector_format);
  DetectorModel model;
  model.usual_power =
      static_cast<float>(number_within(json.at("usual_power"), "usual_power", 1e-12, 1e20));
  if (json.contains("edge_share"))
    model.edge_share = number_within(json["edge_share"], "edge_share", 0, 1);
  if (json.at("kinds").size() >= most_units)
    throw BadInput("expected at most {} kinds", most_units - 1);
  for (const nlohmann::json& kind : json.at("kinds")) {
    const std::string label = kind.at("label");
    if (model.find(label)) throw BadInput("expected the label '{}' once", printable(label));
    model.kinds.push_back(
        {label, number_within(kind.at("moment_ms"), "moment_ms", 1, longest_moment_ms)});
    if (json["format"] != 1) read_examples(kind, model.kinds.back());
  }
  std::size_t inputs = detector_input_size;
  for (std::size_t i = 0; i < model.layers.size(); ++i) {
    const nlohmann::json& given = json.at("layers").at(i);
    const DetectorModel::Layer& layer =
        model.layers[i] = {weights_in(given.at("weights")), weights_in(given.at("biases"))};
    const std::size_t units = layer.biases.size();
    if (units == 0 || units > most_units || layer.weights.size() != units * inputs)
      throw BadInput("layer {}: expected 1 to {} units, with {} weights each", i + 1, most_units,
                     inputs);
    inputs = units;
  }
  if (inputs != model.kinds.size() + 1 || model.kinds.empty())
    throw BadInput("expected kinds, and a last layer with a unit for each and one more");
  return model;
}

}  // namespace

DetectorModel parse_detector(std::string_view text, const std::string& name) {
  try {
    return model_in(parse_shallow<nlohmann::json>(text));
  } catch (const BadInput& error) {
    throw BadInput("{}: {}", name, error.what());
  } catch (const nlohmann::json::exception& error) {
    throw BadInput("{}: expected a whole detector, as `syrinx learn` writes it ({})", name,
                   printable(error.what()));
  }
}

DetectorModel read_detector(const Path& path) {
  return parse_detector(read_kept_file(path, "")->bytes, path.string());
}

std::string detector_text(const DetectorModel& model) {
  std::vector<std::string> kinds;
  kinds.reserve(model.kinds.size());
  for (const DetectorModel::Kind& kind : model.kinds)
    kinds.push_back(kind_json(kind).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  std::vector<std::string> layers;
  layers.reserve(model.layers.size());
  for (const DetectorModel::Layer& layer : model.layers)
    layers.push_back(fmt::format(R"({{"biases":[{}],"weights":[{}]}})",
                                 fmt::join(layer.biases, ","), fmt::join(layer.weights, ",")));
  return fmt::format(
      "{{\"format\":{},\n\"kinds\":[\n{}],\n\"usual_power\":{},\"edge_share\":{},\n\"layers\":[\n{}"
      "]}}\n",
      model.knows_strangers() ? detector_format : 1, fmt::join(kinds, ",\n"), model.usual_power,
      model.edge_share, fmt::join(layers, ",\n"));
}

}  // namespace syrinx
