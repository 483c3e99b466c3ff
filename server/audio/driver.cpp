#include "server/audio/driver.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/audio/sound_card.hpp"
#include "server/audio/timer.hpp"

namespace syrinx {
namespace {

std::vector<Device> devices_of(const std::string& api) {
  if (api == "none") return {};
  if (api != "auto") return output_devices(api);
  std::vector<Device> all;
  for (const char* each : {"jack", "alsa", "pulse"}) {  // From the shortest delay to the longest.
    std::ranges::move(output_devices(each), std::back_inserter(all));
  }
  return all;
}

std::string describe(const std::vector<Device>& devices) {
  std::string text;
  for (const Device& device : devices) {
    text +=
        fmt::format("  {:<6}'{}', {} channels, {} Hz{}\n", device.api, device.name, device.channels,
                    device.preferred_rate, device.is_default ? " (default)" : "");
  }
  return devices.empty() ? "  none\n" : text;
}

/// A name is never guessed at: the wrong loudspeaker is in another bird's cage.
Device named(const std::vector<Device>& devices, const std::string& name) {
  const auto exact = std::ranges::find(devices, name, &Device::name);
  if (exact != devices.end()) return *exact;
  std::vector<Device> matches = devices;
  std::erase_if(matches,
                [&](const Device& device) { return device.name.find(name) == std::string::npos; });
  if (matches.size() == 1) return matches.front();
  throw BadInput("{} output device is called '{}'; the devices present are:\n{}",
                 matches.empty() ? "no" : "more than one", printable(name),
                 "  " + std::string(trimmed(describe(devices))));
}

}  // namespace

std::unique_ptr<Driver> open_driver(const AudioOptions& options) {
  std::vector<Device> devices = devices_of(options.api);
  if (!options.device.empty()) return open_sound_card(named(devices, options.device), options);
  if (options.api == "none") return open_timer(options);

  std::erase_if(devices, [](const Device& device) { return !device.is_default; });
  if (options.api != "auto") {
    if (devices.empty()) {
      throw BadInput(
          "--audio {} has no output device: expected a running server or a sound card; --audio "
          "none runs without",
          options.api);
    }
    return open_sound_card(devices.front(), options);
  }
  for (const Device& device : devices) {
    try {
      return open_sound_card(device, options);
    } catch (const BadInput& error) {
      spdlog::warn("{}", error.what());
    }
  }
  spdlog::warn("no sound card was found: running on a timer, so only subscribers hear the voices");
  return open_timer(options);
}

std::string describe_devices(const std::string& api) { return describe(devices_of(api)); }

}  // namespace syrinx
