// What lies behind the name of an ALSA PCM, read from ALSA's configuration.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "server/audio/device.hpp"

namespace syrinx {

/// A PCM is a chain of plugins, each with a slave, down to a card or a sound server.
struct AlsaChain {
  struct ServerDevice {
    std::string server, device;  ///< Each is empty for the usual one.
  };

  std::string type;  ///< Of its first plugin. Empty if ALSA knows no such PCM.
  /// Whether every plugin leaves the channels as they are.
  bool is_transparent = true;
  /// The channels that its first routing table takes. A table accepts more, and drops them.
  std::optional<std::size_t> routed_channels{};
  /// The fewest that a plugin sets for its slave.
  std::optional<std::size_t> slave_channels{};
  /// If it ends in PulseAudio or PipeWire.
  std::optional<ServerDevice> server_device{};
};

AlsaChain alsa_chain(const std::string& pcm, Direction direction);

/// Those of the configuration that take no arguments, `default` among them.
std::vector<std::string> configured_pcms();

}  // namespace syrinx
