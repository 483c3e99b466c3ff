#include "server/record/saved_state.hpp"

#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

constexpr int state_format = 1;

}  // namespace

std::string state_text(const SavedState& state) {
  const ExperimentProgress& progress = state.progress;
  return Json{{"format", state_format},
              {"schedule", state.schedule},
              {"trials", progress.trials},
              {"phase", progress.phase + 1},
              {"phase_trials", progress.phase_trials},
              {"phase_s", progress.phase_s},
              {"pitches_hz", state.pitches}}
             .dump() +
         '\n';
}

SavedState read_state(const Path& path) {
  if (!std::filesystem::exists(path)) return {};
  const std::string text = read_text(path);
  try {
    const Json json = Json::parse(text);
    if (json.at("format") != state_format) throw BadInput("expected format {}", state_format);
    for (const char* key : {"trials", "phase", "phase_trials", "phase_s"}) {
      if (json.at(key) < 0 || json.at(key) > 1e15 || json.at("phase") < 1)
        throw BadInput("'{}' is out of range", key);
    }
    return {json.at("schedule"),
            {json["trials"], json["phase"].get<std::size_t>() - 1, json["phase_trials"],
             json["phase_s"]},
            json.at("pitches_hz").get<std::vector<float>>()};
  } catch (const std::exception& error) {
    throw BadInput(
        "{}: expected the state of an experiment ({}); remove it to start from the first trial",
        path.string(), printable(error.what()));
  }
}

}  // namespace syrinx
