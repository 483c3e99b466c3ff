// ALSA's cards, and the PCMs of its configuration, under names that survive a reboot.
#pragma once

#include <string>
#include <vector>

#include "server/audio/device.hpp"

namespace syrinx {

/// One PCM of a card. Its numbers depend on the order in which the cards were found, and for two
/// USB cards of one model so does its id. The socket that a card is plugged into does not.
struct CardPcm {
  bool operator==(const CardPcm&) const = default;

  /// As `hw:1,0`.
  [[nodiscard]] std::string address() const;
  /// As `usb-0000:00:14.0-2`, or as `CARD=PCH` for a card that is built in.
  [[nodiscard]] std::string place() const;

  int card, device;
  std::string id, model, long_name;
};

/// Whether it could not be opened because it has no inputs, or no outputs.
bool lacks_direction(const Device& device);

/// In ALSA's own order.
std::vector<CardPcm> card_pcms();

/// With the PCM that is `wanted`, if ALSA knows the name, although it does not list it.
std::vector<Device> alsa_devices(Direction direction, const AudioOptions& options,
                                 const std::string& wanted = "");

/// The device as it is now, perhaps with another card's number. Throws BadInput if it has gone,
/// cannot be opened, or leads somewhere else.
Device alsa_device_again(const Device& device, Direction direction, const AudioOptions& options);

void silence_alsa_lib();

}  // namespace syrinx
