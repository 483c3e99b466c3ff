#include "server/audio/pulse_connection.hpp"

#include <algorithm>
#include <span>

#include "server/engine/steady_seconds.hpp"

namespace syrinx {
namespace {

/// An idle sink can sleep for 2 s before it looks at a new stream.
constexpr double server_patience_s = 5;
/// With less, the server's own scheduling causes dropouts on an ordinary desktop.
constexpr double usual_buffer_s = 0.010;

/// A sink that only passes its sound on can be moved to another at any time.
const char* pulse_place(const pa_proplist* properties) {
  for (const char* key : {PA_PROP_DEVICE_MASTER_DEVICE, PA_PROP_DEVICE_BUS_PATH}) {
    if (const char* value = pa_proplist_gets(properties, key)) return value;
  }
  return "";
}

template <class Info>
void add_device(pa_context* /*context*/, const Info* info, int /*is_last*/, void* devices) {
  if (info == nullptr) return;
  Device device{.system = "pulse",
                .name = info->name,
                .description = info->description != nullptr ? info->description : "",
                .channels = info->sample_spec.channels,
                .transport = Transport::pulse,
                .address = info->name,
                .place = pulse_place(info->proplist)};
  if (const char* socket = pa_proplist_gets(info->proplist, PA_PROP_DEVICE_BUS_PATH))
    device.clock = device.aliases.emplace_back(socket);
  // A monitor inherits its card's socket, but is no microphone.
  if constexpr (std::is_same_v<Info, pa_source_info>) {
    if (info->monitor_of_sink != PA_INVALID_INDEX) {
      device.is_monitor = true;
      device.place.clear();
      device.clock.clear();
      device.aliases.clear();
    }
  }
  for (const auto position : std::span(info->channel_map.map).first(info->channel_map.channels))
    device.channel_names.emplace_back(pa_channel_position_to_string(position));
  static_cast<std::vector<Device>*>(devices)->push_back(std::move(device));
}

}  // namespace

void PulseConnection::Closer::operator()(pa_context* context) const {
  pa_context_disconnect(context);
  pa_context_unref(context);
}

PulseConnection::PulseConnection(const std::string& server)
    : server_(server),
      loop_(pa_mainloop_new()),
      context_(pa_context_new(pa_mainloop_get_api(loop_.get()), "syrinxd")) {
  if (pa_context_connect(context(), server.empty() ? nullptr : server.c_str(),
                         PA_CONTEXT_NOAUTOSPAWN, nullptr) == 0)
    poll_until([this] { return is_up(); });
}

void PulseConnection::poll(int timeout_ms) {
  if (pa_mainloop_prepare(loop_.get(), 1000 * timeout_ms) >= 0 &&
      pa_mainloop_poll(loop_.get()) >= 0)
    pa_mainloop_dispatch(loop_.get());
}

bool PulseConnection::poll_until(const std::function<bool()>& done) {
  const double deadline_s = steady_seconds() + server_patience_s;
  while (!done()) {
    if (PA_CONTEXT_IS_GOOD(pa_context_get_state(context())) == 0 || steady_seconds() > deadline_s)
      return false;
    poll(50);
  }
  return true;
}

/// One that is given up is cancelled, since its callback points into the caller's stack.
void PulseConnection::await(pa_operation* operation) {
  if (operation == nullptr) return;
  if (!poll_until([&] { return pa_operation_get_state(operation) != PA_OPERATION_RUNNING; }))
    pa_operation_cancel(operation);
  pa_operation_unref(operation);
}

std::vector<Device> PulseConnection::devices(Direction direction, const AudioOptions& options) {
  std::vector<Device> devices;
  if (!is_up()) return devices;
  const bool plays = direction == Direction::output;
  await(plays ? pa_context_get_sink_info_list(context(), add_device<pa_sink_info>, &devices)
              : pa_context_get_source_info_list(context(), add_device<pa_source_info>, &devices));
  struct Defaults {
    std::string sink, source, server;
  } defaults;
  await(pa_context_get_server_info(
      context(),
      [](pa_context* /*context*/, const pa_server_info* info, void* into) {
        const auto text = [](const char* name) { return name != nullptr ? name : ""; };
        if (info != nullptr)
          *static_cast<Defaults*>(into) = {text(info->default_sink_name),
                                           text(info->default_source_name),
                                           text(info->server_name)};
      },
      &defaults));
  for (Device& device : devices) {
    device.is_default = device.name == (plays ? defaults.sink : defaults.source);
    device.server = server_;
    if (defaults.server.find("PipeWire") != std::string::npos) device.clock.clear();
    device.rate = options.rate;  // The server resamples.
    device.expected_latency_frames = pulse_buffer_frames(options) + options.block;
  }
  return devices;
}

std::vector<Device> pulse_devices(Direction direction, const AudioOptions& options,
                                  const std::string& server) {
  return PulseConnection(server).devices(direction, options);
}

std::size_t pulse_buffer_frames(const AudioOptions& options) {
  const auto usual =
      static_cast<std::size_t>(usual_buffer_s * options.rate - 1) / options.block + 1;
  return options.block * options.periods.value_or(std::max<std::size_t>(usual, 2));
}

}  // namespace syrinx
