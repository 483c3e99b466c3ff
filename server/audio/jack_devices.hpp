// A connection to a JACK server, or to PipeWire's layer for it, and the devices that it has.
#pragma once

#include <jack/jack.h>

#include <memory>
#include <string>
#include <vector>

#include "server/audio/device.hpp"

namespace syrinx {

struct JackCloser {
  void operator()(jack_client_t* client) const { jack_client_close(client); }
};
using JackClient = std::unique_ptr<jack_client_t, JackCloser>;

/// Before any thread starts.
void prepare_jack(const AudioOptions& options);

/// Null, if no server runs. None is ever started.
JackClient join_jack(const char* name);

/// Between that port of a device and the world.
std::size_t jack_latency(jack_port_t* port, Direction direction);

/// Each client that has audio ports is a device, and its monitor ports are another. None, if no
/// server runs.
std::vector<Device> jack_devices(Direction direction);

}  // namespace syrinx
