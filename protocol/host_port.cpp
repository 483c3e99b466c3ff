#include "protocol/host_port.hpp"

#include <fmt/core.h>

#include <cmath>

#include "protocol/text.hpp"

namespace syrinx {

std::optional<HostPort> split_host_port(std::string_view text) {
  std::optional<std::uint16_t> port;
  const std::size_t colon = text.rfind(':');
  if (colon != std::string_view::npos && (text.find(':') == colon || text[colon - 1] == ']')) {
    const double number = parse_number(text.substr(colon + 1)).value_or(0);
    if (number < 1 || number > 65535 || number != std::floor(number)) return std::nullopt;
    port = static_cast<std::uint16_t>(number);
    text = text.substr(0, colon);
  }
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  return HostPort{std::string(text), port};
}

std::string join_host_port(std::string_view host, std::uint16_t port) {
  return host.find(':') == std::string_view::npos ? fmt::format("{}:{}", host, port)
                                                  : fmt::format("[{}]:{}", host, port);
}

}  // namespace syrinx
