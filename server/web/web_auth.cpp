#include "server/web/web_auth.hpp"

#include "protocol/bad_input.hpp"
#include "protocol/host_port.hpp"
#include "server/control/peer.hpp"

namespace syrinx {
namespace {

/// At any port, since a tunnel may have another.
bool names_loopback(std::string_view host) {
  const std::optional<HostPort> parts = split_host_port(host);
  try {
    return parts && is_loopback(parse_host(parts->host));
  } catch (const BadInput&) {
    return false;
  }
}

}  // namespace

std::string foreign_because(const Caller& caller, bool has_token) {
  if (!has_token && !names_loopback(caller.host))
    return "expected the host localhost, 127.0.0.1 or [::1]; another name needs --web-token";
  const bool own_origin = caller.origin.empty() || caller.origin == "http://" + caller.host ||
                          caller.origin == "https://" + caller.host;
  const bool own_site = caller.fetch_site != "cross-site" && caller.fetch_site != "same-site";
  return own_origin && own_site ? "" : "expected a request from the daemon's own page";
}

bool bears(const Caller& caller, std::string_view token) {
  const std::string wanted = "Bearer " + std::string(token);
  if (caller.authorization.size() != wanted.size()) return false;
  unsigned differences = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i)
    differences |= static_cast<unsigned char>(wanted[i] ^ caller.authorization[i]);
  return differences == 0;
}

}  // namespace syrinx
