#include "server/control/peer.hpp"

#include <arpa/inet.h>

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "protocol/host_port.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr std::array<unsigned char, 12> ipv4_prefix{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};

}  // namespace

Host parse_host(const std::string& text) {
  Host host{};
  if (inet_pton(AF_INET6, text.c_str(), host.data()) == 1) return host;
  std::ranges::copy(ipv4_prefix, host.begin());
  const char* dotted = text == "localhost" ? "127.0.0.1" : text.c_str();
  if (inet_pton(AF_INET, dotted, &host[ipv4_prefix.size()]) == 1) return host;
  throw BadInput("expected a numeric IPv4 or IPv6 address, got '{}'", printable(text));
}

Peer parse_destination(const std::string& text) {
  std::optional<HostPort> parts = split_host_port(text);
  // A port is required here, so an IPv6 address may go without its brackets.
  if (const std::size_t colon = text.rfind(':');
      parts && !parts->port && colon != std::string::npos)
    parts = split_host_port(fmt::format("[{}]{}", text.substr(0, colon), text.substr(colon)));
  if (!parts || !parts->port)
    throw BadInput("send_to: expected HOST:PORT, got '{}'", printable(text));
  return {parse_host(parts->host), *parts->port, no_socket};
}

bool is_ipv4(const Host& host) {
  return std::equal(ipv4_prefix.begin(), ipv4_prefix.end(), host.begin());
}

bool is_own_host(const Host& host) {
  return is_ipv4(host) ? host[12] == 127 && host[13] == 0 && host[14] == 0 && host[15] == 1
                       : is_loopback(host);
}

bool is_loopback(const Host& host) {
  return is_ipv4(host) ? host[ipv4_prefix.size()] == IN_LOOPBACKNET : host == parse_host("::1");
}

std::string to_string(const Host& host) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  return is_ipv4(host) ? inet_ntop(AF_INET, &host[ipv4_prefix.size()], text.data(), text.size())
                       : inet_ntop(AF_INET6, host.data(), text.data(), text.size());
}

std::string to_string(const Peer& peer) { return join_host_port(to_string(peer.host), peer.port); }

}  // namespace syrinx
