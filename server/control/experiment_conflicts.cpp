#include "server/control/experiment_conflicts.hpp"
#include "protocol/bad_input.hpp"

#include <fmt/ranges.h>

namespace syrinx {
namespace {

using Users = std::map<std::int64_t, std::vector<std::string>>;

void warn_of_sharing(const Users& users, std::string_view what, std::string_view consequence,
                     std::vector<std::string>& warnings) {
  for (const auto& [number, voices] : users) {
    if (voices.size() < 2) continue;
    warnings.push_back(fmt::format("the experiments of voices {} share {} {}, so {}",
                                   fmt::join(voices, " and "), what, number, consequence));
  }
}

}  // namespace

bool share_a_loudspeaker(double one, double other) {
  return one != no_output && other != no_output &&
         (one == other || one == every_output || other == every_output);
}

void refuse_shared_loudspeakers(
    const std::map<std::string, std::shared_ptr<const ExperimentConfig>>& experiments,
    const std::function<VoiceSettings(const std::string& voice)>& settings_of) {
  std::map<std::string, double> outputs;
  std::map<int, std::string> cues;
  for (const auto& [name, experiment] : experiments) {
    if (experiment->on_render) continue;
    const double output = settings_of(name).output;
    for (const auto& [other, its_output] : outputs) {
      if (share_a_loudspeaker(output, its_output))
        throw BadInput(
            "the experiments of voices {} and {} would share a loudspeaker, so one cage would hear "
            "the trials of both: expected each to have an output of its own, or none",
            other, name);
    }
    outputs[name] = output;
    for (const Context& context : experiment->contexts) {
      const std::string& user = cues.try_emplace(context.cue_output, name).first->second;
      if (context.cue_output > 0 && user != name)
        throw BadInput(
            "the experiments of voices {} and {} would share cue_output {}: expected each to have "
            "its own",
            user, name, context.cue_output);
    }
  }
}

std::vector<std::string> experiment_conflicts(
    const std::map<std::string, std::shared_ptr<const ExperimentConfig>>& experiments,
    const std::function<VoiceSettings(const std::string& voice)>& settings_of) {
  Users pulses;
  Users microphones;
  Users seeds;
  for (const auto& [name, experiment] : experiments) {
    const VoiceSettings voice = settings_of(name);
    seeds[static_cast<std::int64_t>(experiment->seed)].push_back(name);
    if (experiment->on_render) continue;
    if (experiment->pulse_output > 0) pulses[experiment->pulse_output].push_back(name);
    if (voice.input_sound > 0) microphones[static_cast<int>(voice.input_sound)].push_back(name);
  }
  std::vector<std::string> warnings;
  warn_of_sharing(pulses, "pulse_output", "their pulses cannot be told apart", warnings);
  warn_of_sharing(microphones, "input_sound", "one bird's song starts the trials of both",
                  warnings);
  warn_of_sharing(seeds, "seed",
                  "they draw the same catch trials and alterations; give each its own seed",
                  warnings);
  return warnings;
}

}  // namespace syrinx
