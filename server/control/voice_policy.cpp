#include "server/control/voice_policy.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "server/control/experiment_conflicts.hpp"

namespace syrinx {

std::size_t VoicePolicy::inputs() const {
  int last = defaults.last_input();
  for (const auto& [name, settings] : named) last = std::max(last, settings.last_input());
  for (const auto& [name, config] : experiments) {
    for (const int input : config->signal_inputs()) last = std::max(last, input);
  }
  return last;
}

bool VoicePolicy::is_cage(const std::string& name) const {
  return experiments.contains(name) || (named.contains(name) && named.at(name).last_input() > 0);
}

bool VoicePolicy::is_taken(double output) const {
  return std::ranges::any_of(experiments,
                             [&](const auto& each) { return is_taken_by(each.first, output); });
}

bool VoicePolicy::is_taken_by(const std::string& cage, double output) const {
  const auto found = experiments.find(cage);
  if (found == experiments.end()) return false;
  const auto reaches = [output](double other) { return share_a_loudspeaker(output, other); };
  return (!found->second->on_render &&
          reaches((named.contains(cage) ? named.at(cage) : defaults).output)) ||
         std::ranges::any_of(found->second->signal_outputs(), reaches);
}

bool VoicePolicy::would_stray(std::string_view name, double output) const {
  const auto starts_it = [name](const auto& each) { return each.second->start_voice == name; };
  return !named.contains(std::string(name)) && is_taken(output) &&
         std::ranges::none_of(experiments, starts_it);
}

VoiceSettings VoicePolicy::configured(std::string_view name) const {
  const auto own = named.find(std::string(name));
  VoiceSettings settings = own != named.end() ? own->second : defaults;
  if (const auto found = experiments.find(std::string(name)); found != experiments.end()) {
    settings.experiment_needs_copy = found->second->needs_copy();
    settings.has_detector = found->second->detector != nullptr;
    settings.ceiling_db = std::min(settings.ceiling_db, ceiling_db);
  } else if (would_stray(name, settings.output)) {
    settings.output = no_output;
  }
  return settings;
}

bool VoicePolicy::pans() const {
  return defaults.pan > 0 ||
         std::ranges::any_of(named, [](const auto& voice) { return voice.second.pan > 0; });
}

void VoicePolicy::allow_pan() const {
  if (!experiments.empty())
    throw BadInput(
        "pan: expected 0, since voice {} has an experiment, and no sound may stray into its cage",
        experiments.begin()->first);
}

void VoicePolicy::check_outputs() const {
  if (pans()) allow_pan();
  for (const auto& [name, settings] : named) check_output(settings.output);
  refuse_shared_loudspeakers(experiments,
                             [this](const std::string& name) { return configured(name); });
}

void VoicePolicy::check_output(double output) const {
  for (const auto& [name, config] : experiments) {
    for (const int channel : config->signal_outputs()) {
      if (output == channel || output == every_output)
        throw BadInput(
            "output: channel {} carries the {} of voice {}'s experiment, so expected no "
            "loudspeaker on it",
            channel, channel == config->pulse_output ? "pulses" : "cues", name);
    }
  }
}

}  // namespace syrinx
