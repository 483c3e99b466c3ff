// Datagrams that wait for the network thread, with its time shared evenly among their senders.
#pragma once

#include <deque>
#include <functional>
#include <map>

#include "server/control/peer.hpp"

namespace syrinx {

inline constexpr std::size_t most_backlog_bytes = std::size_t{4} << 20U;

/// A sender that floods only lengthens its own queue. Each sender's messages keep their order.
class FairQueue {
 public:
  using Receiver = std::function<void(const Element&, const Peer& sender, double arrival_s)>;

  /// `clock` gives seconds.
  explicit FairQueue(std::function<double()> clock) : clock_(std::move(clock)) {}

  /// False if it is dropped, because its sender is too far ahead.
  bool add(std::span<const char> packet, const Peer& sender, double arrival_s);
  /// Gives one turn to whoever has had the least time: a datagram, or a part of a slow bundle.
  void serve(const Receiver& receiver);
  [[nodiscard]] bool empty() const { return queues_.empty(); }

 private:
  struct Queue {
    std::deque<std::pair<Datagram, double>> datagrams;
    std::size_t bytes = 0;
    std::vector<Element> elements;  ///< Of the first datagram, once it is begun.
    std::size_t served = 0;
    double used_s = 0;
  };

  std::function<double()> clock_;
  std::map<Peer, Queue> queues_;
  std::size_t bytes_ = 0;
  double level_s_ = 0;  ///< What the sender that was last served had used before.
};

}  // namespace syrinx
