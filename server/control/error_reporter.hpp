// Error replies and warnings in the log, both limited so that a fault cannot become a flood.
#pragma once

#include <cstdint>
#include <map>
#include <string_view>

#include "server/control/peer.hpp"

namespace syrinx {

/// A token bucket.
class TokenBucket {
 public:
  TokenBucket(double burst, double per_second)
      : burst_(burst), per_second_(per_second), left_(burst) {}

  bool spend(double now_s);

 private:
  double burst_;
  double per_second_;
  double left_;
  double counted_at_s_ = 0;
};

class ErrorReporter {
 public:
  explicit ErrorReporter(Outbox& outbox) : outbox_(outbox) {}

  /// Tells the sender, and the log.
  void refuse(const Peer& sender, std::string_view address, std::string_view reason, double now_s);
  /// Tells the log. It has a limit of its own, so bad packets cannot hide a gap.
  void warn(std::string_view text, double now_s) { warnings_.write(text, now_s); }
  /// Counts a warning that was not even offered.
  void leave_out() { ++warnings_.left_out; }
  /// Says how many lines were left out of the log, once there is room to.
  void catch_up(double now_s);

  [[nodiscard]] std::uint64_t refusals() const { return refusals_; }

 private:
  struct Log {
    void write(std::string_view text, double now_s);
    void catch_up(double now_s);

    TokenBucket allowance;
    std::uint64_t left_out = 0;
    double caught_up_s = 0;
  };

  Outbox& outbox_;
  std::map<Peer, TokenBucket> senders_;
  TokenBucket all_senders_{1000, 500};
  Log refusal_log_{{20, 2}};
  Log warnings_{{600, 100}};
  std::uint64_t refusals_ = 0;
};

}  // namespace syrinx
