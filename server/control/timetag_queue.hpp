// Requests whose timetags are still to come.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "server/control/request_context.hpp"

namespace syrinx {

class TimetagQueue {
 public:
  struct Waiting {
    std::string address;
    Request request;
    RequestContext context;
    std::size_t bytes = 0;
  };

  /// Throws BadInput if its sender has too much waiting.
  void add(const Message& message, Request request, RequestContext context, double due_s);
  /// Those with a frame wait apart, so that no queue of slow answers can make them late.
  std::optional<Waiting> take_due(bool with_a_frame, double now_s);
  /// All of one voice's, or all if the name is empty.
  void cancel(std::string_view voice);

  /// Of those with no frame, which must be carried out at their very time.
  [[nodiscard]] std::optional<double> next_due_s() const;
  [[nodiscard]] std::size_t size() const { return queues_[0].size() + queues_[1].size(); }

 private:
  void forget(const Waiting& waiting);

  std::array<std::multimap<double, Waiting>, 2> queues_;
  std::map<Peer, std::size_t> bytes_by_sender_;
  std::size_t bytes_ = 0;
};

}  // namespace syrinx
