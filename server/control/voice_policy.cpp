#include "server/control/voice_policy.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"

namespace syrinx {

std::size_t VoicePolicy::inputs() const {
  int last = defaults.last_input();
  for (const auto& [name, settings] : named) last = std::max(last, settings.last_input());
  return last;
}

void VoicePolicy::check_output(double output) const {
  for (const auto& [name, config] : experiments) {
    if (config->pulse_output == 0 || (output != config->pulse_output && output != every_output))
      continue;
    throw BadInput(
        "output: channel {} carries the pulses of voice {}'s experiment, so expected no "
        "loudspeaker on it",
        config->pulse_output, name);
  }
}

}  // namespace syrinx
