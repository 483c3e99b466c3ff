// HOST:PORT, as a user writes it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace syrinx {

struct HostPort {
  std::string host;  ///< Without brackets. It may be empty.
  std::optional<std::uint16_t> port;
};

/// From HOST, HOST:PORT, IPV6, [IPV6]:PORT or :PORT. Nothing, if the port is not from 1 to 65535.
std::optional<HostPort> split_host_port(std::string_view text);
std::string join_host_port(std::string_view host, std::uint16_t port);

}  // namespace syrinx
