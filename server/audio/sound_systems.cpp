#include "server/audio/sound_systems.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/audio/alsa_devices.hpp"
#include "server/audio/device_names.hpp"
#include "server/audio/driver_choice.hpp"
#include "server/audio/jack_devices.hpp"
#include "server/audio/pulse_connection.hpp"
#include "server/audio/timer_driver.hpp"

namespace syrinx {
namespace {

double expected_latency_s(const Device& device) {
  return static_cast<double>(device.expected_latency_frames) / std::max(device.rate, 1);
}

/// ALSA also takes names that it does not list, such as plughw:1.
std::vector<Device> devices_present(const AudioOptions& options, Direction direction,
                                    const std::string& wanted = "") {
  std::vector<Device> all;
  const auto includes = [&](const char* system) {
    return options.system == "auto" || options.system == system;
  };
  const auto add = [&](std::vector<Device> more) {
    std::ranges::move(more, std::back_inserter(all));
  };
  if (includes("jack")) add(jack_devices(direction));
  if (includes("alsa")) add(alsa_devices(direction, options, wanted));
  if (includes("pulse")) add(pulse_devices(direction, options));
  return all;
}

Device chosen(const std::vector<Device>& devices, const std::string& name, Direction direction) {
  const Device& device = device_named(devices, name, direction);
  if (!is_called(device, name))
    spdlog::warn("'{}' is taken to mean '{}'; only a whole name can never mean another device",
                 name, device.name);
  return device;
}

std::optional<Device> input_beside(const Device& output, AudioOptions options) {
  if (options.inputs == 0) return std::nullopt;
  options.system = output.system;
  std::vector<Device> inputs = devices_present(
      options, Direction::input, options.input_device.empty() ? output.name : options.input_device);
  // Taken for the microphone, a monitor would leave the bird unheard.
  std::erase_if(inputs, [&](const Device& each) {
    return each.transport != output.transport ||
           (each.is_monitor &&
            (options.input_device.empty() || !is_called(each, options.input_device)));
  });
  if (!options.input_device.empty()) return chosen(inputs, options.input_device, Direction::input);
  std::erase_if(inputs, lacks_direction);
  auto found = std::ranges::find(inputs, output.name, &Device::name);
  if (found == inputs.end() && !output.place.empty())
    found = std::ranges::find(inputs, output.place, &Device::place);
  if (found == inputs.end() && !options.device.empty())
    throw BadInput(
        "'{}' has no inputs, and another device's microphone may be another cage's: expected "
        "--input-device to name one",
        output.name);
  if (found == inputs.end()) found = std::ranges::find_if(inputs, &Device::is_default);
  if (found == inputs.end())
    throw BadInput("inputs are needed, but {} has no default microphone; --input-device names one",
                   output.system);
  return *found;
}

std::unique_ptr<Driver> open_with_inputs(const Device& output, const AudioOptions& options) {
  return open_driver({output, input_beside(output, options)}, options);
}

std::unique_ptr<Driver> open_no_card(const AudioOptions& options) {
  if (options.inputs > 0)
    throw BadInput("inputs are needed, but there is no sound card to give them");
  return open_timer(options);
}

std::unique_ptr<Driver> open_quickest(std::vector<Device> defaults, const AudioOptions& options) {
  // Between ALSA's name for a sink and PulseAudio's own, the plainer comes first.
  std::ranges::sort(defaults, {}, [](const Device& device) {
    return std::tuple(!device.obstacle.empty(), expected_latency_s(device),
                      device.system == "alsa" && device.transport != Transport::alsa,
                      device.system != "jack", device.system);
  });
  std::vector<std::string> offers;
  for (const Device& device : defaults) {
    if (device.obstacle.empty())
      offers.push_back(
          fmt::format("{} {:.1f} ms", device.system, 1000 * expected_latency_s(device)));
  }
  for (const Device& device : defaults) {
    try {
      std::unique_ptr<Driver> driver = open_with_inputs(device, options);
      spdlog::info("--audio auto takes {}, which has the least delay of those that work ({})",
                   device.system, fmt::join(offers, ", "));
      return driver;
    } catch (const BadInput& error) {
      spdlog::warn("{}", error.what());
    }
  }
  std::unique_ptr<Driver> timer = open_no_card(options);
  spdlog::warn("no sound card was found: running on a timer, so only subscribers hear the voices");
  return timer;
}

/// ALSA's cards may have other numbers than when they were listed.
Wiring as_it_is_now(Wiring wiring, const AudioOptions& options) {
  if (wiring.output.transport == Transport::alsa) {
    wiring.output = alsa_device_again(wiring.output, Direction::output, options);
    if (wiring.input) wiring.input = alsa_device_again(*wiring.input, Direction::input, options);
  }
  if (!wiring.output.obstacle.empty()) throw BadInput("{}", wiring.output.obstacle);
  return wiring;
}

}  // namespace

void prepare_sound_libraries(const AudioOptions& options) {
  prepare_jack(options);
  silence_alsa_lib();
}

std::unique_ptr<Driver> open_driver(const AudioOptions& options) {
  std::vector<Device> devices = devices_present(options, Direction::output, options.device);
  if (!options.device.empty())
    return open_with_inputs(chosen(devices, options.device, Direction::output), options);
  if (options.system == "none") return open_no_card(options);

  const std::string listed = describe(devices);
  const bool has_any = !devices.empty();
  std::erase_if(devices, [](const Device& device) { return !device.is_default; });
  if (options.system == "auto") return open_quickest(std::move(devices), options);
  if (!devices.empty()) return open_with_inputs(devices.front(), options);
  if (has_any) {
    throw BadInput("--audio {} has no default output device: expected --device with one of\n  {}",
                   options.system, trimmed(listed));
  }
  throw BadInput(
      "--audio {} has no output device: expected a running server or a sound card; --audio none "
      "runs without",
      options.system);
}

std::unique_ptr<Driver> open_driver(const Wiring& wiring, const AudioOptions& options) {
  const Device& output = wiring.output;
  try {
    return open_through_a_library(as_it_is_now(wiring, options), options);
  } catch (const std::runtime_error& error) {
    throw BadInput("cannot open the {} device '{}': {}", output.system, output.name, error.what());
  }
}

std::string describe_devices(const AudioOptions& options) {
  return fmt::format("Output devices:\n{}Input devices:\n{}",
                     describe(devices_present(options, Direction::output)),
                     describe(devices_present(options, Direction::input)));
}

const char* remedy_for_dropouts(const Driver& driver) {
  switch (driver.wiring().output.transport) {
    case Transport::jack:
      return "a longer period in JACK's server would help";
    case Transport::timer:
      return "the machine has stalled";
    default:
      return "more --periods or a longer --block would help";
  }
}

}  // namespace syrinx
