#include "server/daemon_options.hpp"

#include <spdlog/spdlog.h>

#include "protocol/bad_input.hpp"

namespace syrinx {

void DaemonOptions::check_voices(const VoicePolicy& policy, const AudioFormat& card) const {
  check_routing(policy.defaults, card.channels, card.inputs);
  for (const auto& entry : policy.named)
    about("voice " + entry.first, [&] { check_routing(entry.second, card.channels, card.inputs); });
  const bool is_guessed = audio.system == "auto" && audio.device.empty() && card.driver != "none";
  for (const auto& [name, experiment] : policy.experiments) {
    const VoiceSettings settings = policy.configured(name);
    if (!card.hazard.empty() && (settings.output != no_output || card.inputs > 0))
      throw BadInput(
          "voice {}: an experiment must keep to its cage, but {}. Give --driver native, or --audio "
          "alsa or jack",
          name, card.hazard);
    if (settings.output == no_output) continue;
    if (is_guessed && !experiment->on_render)
      throw BadInput(
          "voice {}: an experiment needs its sound card named, or it could play in another cage. "
          "For the one that was found, give --audio {} --device '{}'; for none, --audio none",
          name, card.driver, card.device);
  }
}

EngineFormat DaemonOptions::engine_format(const AudioFormat& card) const {
  constexpr std::size_t scheduled_room = 16384;
  check_voices(voices, card);
  if (card.rate != audio.rate)
    spdlog::warn("the device runs at {} Hz, not {}", card.rate, audio.rate);
  return {card.rate, voices.slots(), card.channels, ceiling_db, scheduled_room, card.inputs};
}

}  // namespace syrinx
