// Requests whose timetags are still to come.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "protocol/requests.hpp"
#include "server/control/peer.hpp"

namespace syrinx {

/// The circumstances of a request.
struct RequestContext {
  /// An empty name means every voice.
  [[nodiscard]] bool means(std::string_view name) const { return voice.empty() || voice == name; }
  [[nodiscard]] bool is_from_page() const { return sender == Peer{}; }

  std::string voice;
  Peer sender;
  double time_s;  ///< When it arrived, or when its timetag says.
  bool timetagged = false;
};

/// Whether it acts on the live engine, and so can be given a frame ahead of its time.
bool has_a_frame(const Request& request);

class TimetagQueue {
 public:
  struct Waiting {
    std::string address;
    Request request;
    RequestContext call;
    std::size_t bytes = 0;
  };

  /// Throws BadInput if its sender has too much waiting.
  void add(const Message& message, Request request, RequestContext call, double take_up_s);
  /// Those with a frame wait apart, so that no queue of slow answers can make them late.
  std::optional<Waiting> take_due(bool with_a_frame, double now_s);
  /// All of one voice's, or all if the name is empty.
  void cancel(std::string_view voice);

  [[nodiscard]] std::optional<double> next_due_s() const;
  [[nodiscard]] std::size_t size() const { return queues_[0].size() + queues_[1].size(); }

 private:
  void forget(const Waiting& waiting);

  std::array<std::multimap<double, Waiting>, 2> queues_;
  std::map<Peer, std::size_t> bytes_by_sender_;
  std::size_t bytes_ = 0;
};

}  // namespace syrinx
