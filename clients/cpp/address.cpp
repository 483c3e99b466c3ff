#include "clients/cpp/address.hpp"

#include <asio/io_context.hpp>
#include <asio/ip/udp.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/host_port.hpp"
#include "protocol/text.hpp"

namespace syrinx {

Address Address::parse(const std::string& text, std::uint16_t usual_port) {
  const std::optional<HostPort> parts = split_host_port(text);
  if (!parts) {
    throw BadUsage("expected a server as HOST:PORT, with a port from 1 to 65535, got '{}'",
                   printable(text));
  }
  return {parts->host.empty() ? "127.0.0.1" : parts->host, parts->port.value_or(usual_port)};
}

Address Address::resolved() const {
  asio::io_context io;
  std::error_code error;
  const auto found = asio::ip::udp::resolver(io).resolve(host, "0", error);
  if (error) throw BadInput("cannot find the host '{}': {}", printable(host), error.message());
  for (const auto& entry : found) {
    if (entry.endpoint().address().is_v4()) return {entry.endpoint().address().to_string(), port};
  }
  return {found.begin()->endpoint().address().to_string(), port};
}

std::string Address::text() const { return join_host_port(host, port); }

}  // namespace syrinx
