#include "server/status/health_logger.hpp"

#include <spdlog/spdlog.h>

#include <utility>

namespace syrinx {

void HealthLogger::look(const HostStatus& host, const LiveEngine::Overflows& lost, double now_s) {
  looked_at_s_ = now_s;
  if (host.xruns != std::exchange(xruns_, host.xruns))
    spdlog::warn("the audio has dropped out {} times so far; {}", host.xruns, host.dropout_remedy);
  const std::uint64_t overflows = lost.audio_frames + lost.notices;
  if (overflows != std::exchange(overflows_, overflows))
    spdlog::warn(
        "the network thread fell behind: {} frames for subscribers and {} notices are lost so far",
        lost.audio_frames, lost.notices);
}

}  // namespace syrinx
