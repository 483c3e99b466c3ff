// The JSON that answers `status`. docs/protocol.md describes it.
#pragma once

#include <cstdint>
#include <string>

#include "server/net/roster.hpp"
#include "server/record/recorder.hpp"

namespace syrinx {

/// What only the daemon's edges know.
struct HostStatus {
  std::string driver;
  std::string device;
  bool running = false;
  bool realtime = false;
  bool memory_locked = false;
  std::size_t device_latency_frames = 0;
  std::uint64_t xruns = 0;
  double load = 0;
  double uptime_s = 0;
  std::uint64_t datagrams = 0, ignored_datagrams = 0, unsent_datagrams = 0;
  std::string record_folder{};  ///< Empty if nothing is recorded.
  Recorder::Health record{};
  std::uint64_t free_bytes = 0;
};

struct StatusSources {
  HostStatus host;
  Integrator& integrator;
  const Roster& roster;
  std::uint64_t refusals;
  std::size_t waiting_messages;
};

/// With the voice that is named, or else with as many as fit a datagram, from `first_voice` on.
std::string status_json(const StatusSources& sources, std::string_view voice,
                        std::size_t first_voice);

}  // namespace syrinx
