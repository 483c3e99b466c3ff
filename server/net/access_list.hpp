// The hosts that the daemon will listen to.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "server/control/peer.hpp"

namespace syrinx {

/// Throws BadInput unless the text is a numeric IPv4 or IPv6 address.
Host parse_host(const std::string& text);
/// From HOST:PORT, where the host is numeric or "localhost". Throws BadInput.
Peer parse_destination(const std::string& text);
bool is_ipv4(const Host& host);
bool is_loopback(const Host& host);
/// 127.0.0.1 or ::1.
bool is_own_host(const Host& host);
std::string to_string(const Host& host);
std::string to_string(const Peer& peer);

class AccessList {
 public:
  /// Addresses, or networks in CIDR notation. 127.0.0.1 and ::1 are always allowed, and with an
  /// empty list all of loopback is. Throws BadInput.
  explicit AccessList(std::span<const std::string> networks);

  [[nodiscard]] bool allows(const Host& host) const;

 private:
  struct Network {
    Host host;
    std::size_t prefix_bits;
  };

  void add(const std::string& text);

  std::vector<Network> networks_;
};

}  // namespace syrinx
