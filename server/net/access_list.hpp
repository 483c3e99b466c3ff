// The hosts that the daemon will obey.
#pragma once

#include <asio/ip/network_v4.hpp>
#include <asio/ip/network_v6.hpp>
#include <span>
#include <string>
#include <vector>

#include "server/control/peer.hpp"

namespace syrinx {

class AccessList {
 public:
  /// Addresses, or networks in CIDR notation. 127.0.0.1 and ::1 are always allowed, and with an
  /// empty list all of loopback is. Throws BadInput.
  explicit AccessList(std::span<const std::string> networks);

  [[nodiscard]] bool allows(const Host& host) const;

 private:
  void add(const std::string& text);

  std::vector<asio::ip::network_v4> ipv4_;
  std::vector<asio::ip::network_v6> ipv6_;
};

}  // namespace syrinx
