// The circumstances of a request.
#pragma once

#include <string>
#include <string_view>
#include <variant>

#include "protocol/requests.hpp"
#include "server/control/peer.hpp"

namespace syrinx {

struct RequestContext {
  /// An empty name means every voice.
  [[nodiscard]] bool means(std::string_view name) const { return voice.empty() || voice == name; }
  [[nodiscard]] bool is_from_page() const { return sender == Peer{}; }

  std::string voice;
  Peer sender;
  double time_s;  ///< When it arrived, or when its timetag says.
  bool timetagged = false;
};

template <class... Actions>
bool is_any_of(const Request& request) {
  return (std::holds_alternative<Actions>(request.action) || ...);
}

/// Whether it acts on the live engine, and so can be given a frame ahead of its time.
inline bool has_a_frame(const Request& request) {
  return is_any_of<request::Hold, request::Stream, request::Set, request::Trigger, request::Sing,
                   request::Stop, request::Cue>(request);
}

}  // namespace syrinx
