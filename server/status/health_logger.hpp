// Puts in the log what has gone wrong with the audio since it last looked.
#pragma once

#include "server/status/status.hpp"

namespace syrinx {

class HealthLogger {
 public:
  [[nodiscard]] bool is_due(double now_s) const { return now_s >= looked_at_s_ + 1; }
  void look(const HostStatus& host, const LiveEngine::Overflows& lost, double now_s);

 private:
  double looked_at_s_ = 0;
  std::uint64_t xruns_ = 0, overflows_ = 0;
};

}  // namespace syrinx
