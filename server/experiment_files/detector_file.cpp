#include "server/experiment_files/detector_file.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/experiment/detector_input.hpp"
#include "server/experiment_files/kept_file.hpp"

namespace syrinx {
namespace {

constexpr int detector_format = 1;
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

DetectorModel model_in(const nlohmann::json& json) {
  if (json.at("format") != detector_format)
    throw BadInput("expected format {}; a later one needs a later Syrinx", detector_format);
  DetectorModel model;
  model.usual_power =
      static_cast<float>(number_within(json.at("usual_power"), "usual_power", 1e-12, 1e20));
  for (const nlohmann::json& kind : json.at("kinds")) {
    const std::string label = kind.at("label");
    if (model.find(label)) throw BadInput("expected the label '{}' once", printable(label));
    model.kinds.push_back(
        {label, number_within(kind.at("moment_ms"), "moment_ms", 1, longest_moment_ms)});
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
    return model_in(nlohmann::json::parse(text));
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
  nlohmann::json kinds;
  for (const DetectorModel::Kind& kind : model.kinds)
    kinds.push_back({{"label", kind.label}, {"moment_ms", kind.moment_ms}});
  std::vector<std::string> layers;
  layers.reserve(model.layers.size());
  for (const DetectorModel::Layer& layer : model.layers)
    layers.push_back(fmt::format(R"({{"biases":[{}],"weights":[{}]}})",
                                 fmt::join(layer.biases, ","), fmt::join(layer.weights, ",")));
  return fmt::format("{{\"format\":{},\n\"kinds\":{},\n\"usual_power\":{},\n\"layers\":[\n{}]}}\n",
                     detector_format,
                     kinds.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace),
                     model.usual_power, fmt::join(layers, ",\n"));
}

}  // namespace syrinx
