// Who a datagram is from or for, and when. Plain values, so that tests need no socket or clock.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <span>
#include <string>

#include "protocol/osc.hpp"

namespace syrinx {

/// An IPv6 address, or an IPv4 address mapped into one.
using Host = std::array<unsigned char, 16>;

/// For a peer that has not spoken to any socket, and may lie beyond what they can reach.
inline constexpr std::uint16_t no_socket = 0xFFFF;

struct Peer {
  Host host{};
  std::uint16_t port = 0;
  std::uint16_t socket = 0;  ///< Which of the daemon's sockets it speaks to.
  std::uint32_t scope = 0;   ///< The interface of a link-local address.

  /// The same host at the port that a request names, where 0 names its own.
  [[nodiscard]] Peer at(std::uint16_t named_port) const {
    return {host, named_port != 0 ? named_port : port, socket, scope};
  }

  auto operator<=>(const Peer&) const = default;
};

/// Throws BadInput unless the text is a numeric IPv4 or IPv6 address, or "localhost".
Host parse_host(const std::string& text);
/// From HOST:PORT. Throws BadInput.
Peer parse_destination(const std::string& text);
bool is_ipv4(const Host& host);
bool is_loopback(const Host& host);
/// 127.0.0.1 or ::1.
bool is_own_host(const Host& host);
std::string to_string(const Host& host);
std::string to_string(const Peer& peer);

/// One instant, on both of the machine's clocks.
struct Moment {
  double steady_s;
  WallTime wall;
};

class Outbox {
 public:
  virtual ~Outbox() = default;
  /// Never waits: what cannot go at once is dropped.
  virtual void send(const Peer& to, std::span<const char> datagram) = 0;
};

}  // namespace syrinx
