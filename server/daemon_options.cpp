#include "server/daemon_options.hpp"

#include <spdlog/spdlog.h>

#include "protocol/bad_input.hpp"

namespace syrinx {

EngineFormat DaemonOptions::engine_format(const AudioFormat& card) const {
  constexpr std::size_t scheduled_room = 16384;
  check_routing(voices.defaults, card.channels, card.inputs);
  for (const auto& [name, settings] : voices.named) {
    try {
      check_routing(settings, card.channels, card.inputs);
    } catch (const BadInput& error) {
      throw BadInput("voice {}: {}", name, error.what());
    }
    if (voices.experiments.contains(name) && settings.output != no_output &&
        settings.ceiling_db > ceiling_db)
      spdlog::warn(
          "voice {}: the daemon's ceiling of {} dBFS may cut its trials, which the record would "
          "not show; give the voice a ceiling_db no higher",
          name, ceiling_db);
  }
  if (card.rate != audio.rate)
    spdlog::warn("the device runs at {} Hz, not {}", card.rate, audio.rate);
  return {card.rate, voices.slots(), card.channels, ceiling_db, scheduled_room, card.inputs};
}

}  // namespace syrinx
