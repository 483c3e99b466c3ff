// Sound cards, through RtAudio. Its versions 5 and 6 differ, and only sound_card.cpp knows.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/audio/driver.hpp"

namespace syrinx {

enum class Direction : std::uint8_t { output, input };

struct Device {
  std::string api;
  std::string name;
  std::size_t channels;
  int preferred_rate;
  std::vector<unsigned> rates;
  bool is_default;
};

/// Of jack, alsa or pulse. If there are any, one is the default.
std::vector<Device> devices_of(const std::string& api, Direction direction);

/// Throws BadInput.
std::unique_ptr<Driver> open_sound_card(const Device& device, const std::optional<Device>& input,
                                        const AudioOptions& options);

}  // namespace syrinx
