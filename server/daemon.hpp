// Joins the sockets, the switchboard, the integrator and the sound card, and runs them.
#pragma once

#include "server/audio/device.hpp"
#include "server/control/voice_registry.hpp"
#include "server/net/udp_server.hpp"
#include "server/web/web_server.hpp"

namespace syrinx {

struct DaemonOptions {
  NetworkOptions network;
  WebOptions web;
  AudioOptions audio;
  VoicePolicy voices;
  RecordOptions record;
  double ceiling_db = EngineFormat{}.ceiling_db;
};

/// The calling thread becomes the network thread, until SIGINT or SIGTERM has faded the voices.
/// Throws BadInput if the daemon cannot start.
void run_daemon(DaemonOptions options);

}  // namespace syrinx
