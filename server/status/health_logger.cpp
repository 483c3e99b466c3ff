#include "server/status/health_logger.hpp"

#include <spdlog/spdlog.h>

#include <utility>

namespace syrinx {

void HealthLogger::look(const HostStatus& host, const LiveEngine::Overflows& lost, double now_s) {
  // A record that fails costs an experiment, so the log says so again and again.
  constexpr double record_warning_interval_s = 10;
  looked_at_s_ = now_s;
  if (now_s >= record_due_s_ && warn_of_record(host))
    record_due_s_ = now_s + record_warning_interval_s;
  if (host.xruns != std::exchange(xruns_, host.xruns))
    spdlog::warn("the audio has dropped out {} times so far; {}", host.xruns, host.dropout_remedy);
  const std::uint64_t overflows = lost.audio_frames + lost.notices;
  if (overflows != std::exchange(overflows_, overflows))
    spdlog::warn(
        "the network thread fell behind: {} frames for subscribers and {} notices are lost so far",
        lost.audio_frames, lost.notices);
}

bool HealthLogger::warn_of_record(const HostStatus& host) {
  constexpr std::uint64_t little_room_bytes = 1000000000;
  const Recorder::Health& health = host.record;
  if (!health.fault.empty()) {
    spdlog::error("THE RECORD IS FAILING, and the sound goes on: {}", health.fault);
  } else if (health.behind_s > 1 ||
             health.lost_entries != std::exchange(lost_entries_, health.lost_entries)) {
    spdlog::error(
        "THE DISK IS TOO SLOW for the record: it is {:.0f} s behind, and {} entries are lost so "
        "far",
        health.behind_s, health.lost_entries);
  } else if (host.free_bytes > 0 && host.free_bytes < little_room_bytes) {
    spdlog::warn("the record's disk has only {} MB left", host.free_bytes / 1000000);
  } else {
    return false;
  }
  return true;
}

}  // namespace syrinx
