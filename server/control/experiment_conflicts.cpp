#include "server/control/experiment_conflicts.hpp"

#include <fmt/format.h>

namespace syrinx {
namespace {

using Users = std::map<std::int64_t, std::vector<std::string>>;

void warn_of_sharing(const Users& users, std::string_view what, std::string_view consequence,
                     std::vector<std::string>& warnings) {
  for (const auto& [number, voices] : users) {
    if (voices.size() < 2) continue;
    warnings.push_back(
        fmt::format("the experiments of voices {} share {} {}, so {}", fmt::join(voices, " and "),
                    what, number == every_output ? "all" : std::to_string(number), consequence));
  }
}

}  // namespace

std::vector<std::string> experiment_conflicts(
    const std::map<std::string, std::shared_ptr<const ExperimentConfig>>& experiments,
    const std::function<VoiceSettings(const std::string& voice)>& settings_of) {
  Users outputs;
  Users pulses;
  Users microphones;
  Users seeds;
  for (const auto& [name, experiment] : experiments) {
    const VoiceSettings voice = settings_of(name);
    seeds[static_cast<std::int64_t>(experiment->seed)].push_back(name);
    if (experiment->on_render) continue;
    if (voice.output != no_output) outputs[static_cast<int>(voice.output)].push_back(name);
    if (experiment->pulse_output > 0) pulses[experiment->pulse_output].push_back(name);
    if (voice.input_sound > 0) microphones[static_cast<int>(voice.input_sound)].push_back(name);
  }
  if (const auto everywhere = outputs.find(every_output); everywhere != outputs.end()) {
    for (auto& [output, voices] : outputs) {
      if (output != every_output)
        voices.insert(voices.end(), everywhere->second.begin(), everywhere->second.end());
    }
  }
  std::vector<std::string> warnings;
  warn_of_sharing(outputs, "output", "one cage hears the trials of both; give each its own output",
                  warnings);
  warn_of_sharing(pulses, "pulse_output", "their pulses cannot be told apart", warnings);
  warn_of_sharing(microphones, "input_sound", "one bird's song starts the trials of both",
                  warnings);
  warn_of_sharing(seeds, "seed",
                  "they draw the same catch trials and alterations; give each its own seed",
                  warnings);
  return warnings;
}

}  // namespace syrinx
