#include "server/audio/jack_devices.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

namespace syrinx {
namespace {

std::vector<std::string> port_names(jack_client_t* client, unsigned long flags) {
  const char** list = jack_get_ports(client, nullptr, JACK_DEFAULT_AUDIO_TYPE, flags);
  std::vector<std::string> names;
  for (const char* const* name = list; name != nullptr && *name != nullptr; ++name)
    names.emplace_back(*name);
  if (list != nullptr) jack_free(static_cast<void*>(list));
  return names;
}

/// PipeWire lists a sink's monitor ports under the sink's own name, beside its card's inputs.
bool is_monitor(const std::string& port) { return port.find(":monitor_") != std::string::npos; }

std::string device_of(const std::string& port) {
  return port.substr(0, port.find(':')) + (is_monitor(port) ? ".monitor" : "");
}

}  // namespace

void prepare_jack(const AudioOptions& options) {
  jack_set_error_function([](const char* /*text*/) {});
  jack_set_info_function([](const char* /*text*/) {});
  // Or PipeWire's JACK layer would stay at a desktop's period of 21 ms.
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has started
  setenv("PIPEWIRE_LATENCY", fmt::format("{}/{}", options.block, options.rate).c_str(), 0);
}

JackClient join_jack(const char* name) {
  return JackClient(jack_client_open(name, JackNoStartServer, nullptr));
}

std::size_t jack_latency(jack_port_t* port, Direction direction) {
  jack_latency_range_t range{};
  if (port != nullptr) {
    jack_port_get_latency_range(
        port, direction == Direction::output ? JackPlaybackLatency : JackCaptureLatency, &range);
  }
  return range.min;
}

std::vector<Device> jack_devices(Direction direction) {
  const JackClient client = join_jack("syrinxd-list");
  if (!client) return {};
  const bool plays = direction == Direction::output;
  const unsigned long flags = plays ? JackPortIsInput : JackPortIsOutput;
  std::vector<Device> devices;
  for (const std::string& port : port_names(client.get(), flags)) {
    auto device = std::ranges::find(devices, device_of(port), &Device::name);
    if (device == devices.end()) {
      device = devices.insert(
          device, {.system = "jack",
                   .name = device_of(port),
                   .is_monitor = is_monitor(port),
                   .rate = static_cast<int>(jack_get_sample_rate(client.get())),
                   .expected_latency_frames = std::max<std::size_t>(
                       jack_latency(jack_port_by_name(client.get(), port.c_str()), direction),
                       jack_get_buffer_size(client.get())),
                   .transport = Transport::jack});
    }
    device->channel_names.push_back(port);
    ++device->channels;
  }
  // Under PipeWire, "system" is another name for the desktop's default device.
  const jack_port_t* usual =
      jack_port_by_name(client.get(), plays ? "system:playback_1" : "system:capture_1");
  const std::vector<std::string> physical = port_names(client.get(), flags | JackPortIsPhysical);
  for (Device& device : devices) {
    device.is_default = usual != nullptr
                            ? device.name == device_of(jack_port_name(usual))
                            : !physical.empty() && device.name == device_of(physical[0]);
  }
  return devices;
}

}  // namespace syrinx
