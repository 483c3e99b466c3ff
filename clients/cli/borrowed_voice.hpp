// A voice in the daemon that lasts as long as a command needs it.
#pragma once

#include <fmt/core.h>

#include <random>
#include <string>

#include "clients/cpp/client.hpp"
#include "server/engine/settings.hpp"

namespace syrinx {

/// A name that no one else's voice has.
inline std::string unused_voice_name(std::string_view purpose) {
  return fmt::format("{}-{:08x}", purpose, std::random_device()());
}

/// Returns once the daemon has taken them all. If it refuses one, the voice is stopped.
inline void send_settings(Client& client, const std::string& voice, const SettingList& settings) {
  for (const auto& [key, value] : settings) client.set(voice, key, value);
  try {
    client.ping();
  } catch (const Refused&) {
    client.stop(voice);
    throw;
  }
}

}  // namespace syrinx
