#include "server/audio/alsa_devices.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "server/audio/alsa_chain.hpp"
#include "server/audio/alsa_pcm.hpp"
#include "server/audio/device_names.hpp"
#include "server/audio/pulse_connection.hpp"

namespace syrinx {
namespace {

/// Fills in what only an open PCM tells.
void probe(Device& device, Direction direction, const AudioOptions& options,
           const std::vector<CardPcm>& cards) {
  try {
    const AlsaPcm pcm(device.address, direction);
    const AlsaPcm::Format format = pcm.nearest_format(options, 1);
    device.channels = pcm.most_channels();
    device.rate = format.rate;
    device.expected_latency_frames = format.queue_frames;
    const auto card = std::ranges::find(cards, pcm.card(), &CardPcm::card);
    if (device.place.empty() && card != cards.end()) device.place = card->place();
    device.clock = device.place;
  } catch (const BadInput& error) {
    device.obstacle = error.what();
  }
}

Device card_device(const CardPcm& pcm) {
  const std::string by_id = fmt::format("hw:CARD={},DEV={}", pcm.id, pcm.device);
  Device device{.system = "alsa",
                .name = pcm.place().starts_with("usb-")
                            ? fmt::format("hw:{},{}", pcm.place(), pcm.device)
                            : by_id,
                .description = fmt::format("hw:{},{}", pcm.model, pcm.device),
                .aliases = {pcm.address(), by_id, fmt::format("hw:{},{}", pcm.id, pcm.device)},
                .transport = Transport::alsa,
                .address = pcm.address(),
                .place = pcm.place()};
  if (pcm.device == 0) {
    device.aliases.push_back(fmt::format("hw:{}", pcm.card));
    device.aliases.push_back("hw:" + pcm.id);
  }
  return device;
}

/// ALSA's plugins for the sound servers let those remix and move a stream. So the sink that the
/// plugin would use is played to directly.
Device server_device(const std::string& name, const AlsaChain& chain,
                     const AlsaChain::ServerDevice& end, Direction direction,
                     const AudioOptions& options) {
  const std::vector<Device> sinks = pulse_devices(direction, options, end.server);
  const char* preferred =
      secure_getenv(direction == Direction::output ? "PULSE_SINK" : "PULSE_SOURCE");
  const std::string wanted = end.device.empty() && preferred != nullptr ? preferred : end.device;
  const auto sink = std::ranges::find_if(sinks, [&](const Device& each) {
    return wanted.empty() ? each.is_default : each.name == wanted;
  });
  Device device = sink != sinks.end()
                      ? *sink
                      : Device{.system = "alsa", .name = name, .transport = Transport::pulse};
  device.system = "alsa";
  device.name = name;
  device.description = {};
  device.aliases = {};
  device.channels = std::min(device.channels, chain.slave_channels.value_or(device.channels));
  if (sink == sinks.end())
    device.obstacle = "it leads to PulseAudio or PipeWire, where its device is not to be found";
  else if (!chain.is_transparent)
    device.obstacle =
        "it leads through other plugins to a sound server, which could remix or move it: expected "
        "--audio pulse";
  return device;
}

/// Nothing, if ALSA does not know the name.
std::optional<Device> configured_device(const std::string& name, Direction direction,
                                        const AudioOptions& options,
                                        const std::vector<CardPcm>& cards) {
  const AlsaChain chain = alsa_chain(name, direction);
  if (chain.type.empty()) return std::nullopt;
  if (chain.server_device)
    return server_device(name, chain, *chain.server_device, direction, options);
  Device device{.system = "alsa", .name = name, .transport = Transport::alsa, .address = name};
  probe(device, direction, options, cards);
  return device;
}

}  // namespace

std::string CardPcm::address() const { return fmt::format("hw:{},{}", card, device); }

/// The kernel's long name reads "C-Media USB Audio Device at usb-0000:00:14.0-2, full speed". It is
/// cut at 79 characters, and a socket that may not be whole is no name.
std::string CardPcm::place() const {
  const std::size_t at = long_name.rfind(" at usb-");
  if (at == std::string::npos || long_name.find(',', at) == std::string::npos) return "CARD=" + id;
  return long_name.substr(at + 4, long_name.find(',', at) - at - 4);
}

bool lacks_direction(const Device& device) {
  return device.obstacle.find(snd_strerror(-ENOENT)) != std::string::npos;
}

std::vector<CardPcm> card_pcms() {
  std::vector<CardPcm> all;
  snd_ctl_card_info_t* info = nullptr;
  snd_ctl_card_info_alloca(&info);
  for (int card = -1; snd_card_next(&card) == 0 && card >= 0;) {
    snd_ctl_t* control = nullptr;
    if (snd_ctl_open(&control, fmt::format("hw:{}", card).c_str(), SND_CTL_NONBLOCK) < 0) continue;
    if (snd_ctl_card_info(control, info) == 0) {
      for (int device = -1; snd_ctl_pcm_next_device(control, &device) == 0 && device >= 0;) {
        all.push_back({card, device, snd_ctl_card_info_get_id(info),
                       snd_ctl_card_info_get_name(info), snd_ctl_card_info_get_longname(info)});
      }
    }
    snd_ctl_close(control);
  }
  return all;
}

/// A card that is busy is listed all the same, or its twin would pass for the only one.
std::vector<Device> alsa_devices(Direction direction, const AudioOptions& options,
                                 const std::string& wanted) {
  const std::vector<CardPcm> cards = card_pcms();
  std::vector<Device> devices;
  for (const CardPcm& pcm : cards) {
    Device device = card_device(pcm);
    probe(device, direction, options, cards);
    if (!lacks_direction(device)) devices.push_back(std::move(device));
  }

  std::vector<std::string> names = configured_pcms();
  if (!wanted.empty() && std::ranges::count(names, wanted) == 0 &&
      std::ranges::none_of(
          cards, [&](const CardPcm& each) { return is_called(card_device(each), wanted); }))
    names.push_back(wanted);
  for (const std::string& name : names) {
    std::optional<Device> device = configured_device(name, direction, options, cards);
    if (!device || (device->channels == 0 && name != wanted && name != "default")) continue;
    // With no card at all, ALSA's own `default` leads nowhere.
    if (device->channels == 0 && name != wanted && cards.empty()) continue;
    device->is_default = name == "default";
    devices.push_back(std::move(*device));
  }
  return devices;
}

Device alsa_device_again(const Device& device, Direction direction, const AudioOptions& options) {
  const std::vector<CardPcm> cards = card_pcms();
  const auto card = std::ranges::find(cards, device.name,
                                      [](const CardPcm& pcm) { return card_device(pcm).name; });
  std::optional<Device> present;
  if (card != cards.end()) {
    present = card_device(*card);
    probe(*present, direction, options, cards);
  } else if (device.address == device.name) {
    present = configured_device(device.name, direction, options, cards);
  }
  if (!present) throw BadInput("'{}' has gone", device.name);
  if (!present->obstacle.empty()) throw BadInput("{}", present->obstacle);
  if (present->place != device.place || present->transport != device.transport)
    throw BadInput("'{}' now leads to another card", device.name);
  return *present;
}

void silence_alsa_lib() {
  struct Handler {
    // NOLINTNEXTLINE(cert-dcl50-cpp,modernize-avoid-variadic-functions): alsa-lib's signature
    static void ignore(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                       const char* /*format*/, ...) {}
  };
  snd_lib_error_set_handler(Handler::ignore);
}

}  // namespace syrinx
