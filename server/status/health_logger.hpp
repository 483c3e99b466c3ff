// Puts in the log what has gone wrong with the audio or the record since it last looked.
#pragma once

#include "server/status/status.hpp"

namespace syrinx {

class HealthLogger {
 public:
  [[nodiscard]] bool is_due(double now_s) const { return now_s >= looked_at_s_ + 1; }
  void look(const HostStatus& host, const LiveEngine::Overflows& lost, double now_s);

 private:
  /// Returns whether it had anything to say.
  bool warn_of_record(const HostStatus& host);

  double looked_at_s_ = 0, record_due_s_ = 0;
  std::uint64_t xruns_ = 0, overflows_ = 0, lost_entries_ = 0;
};

}  // namespace syrinx
