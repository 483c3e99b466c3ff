#include "server/net/access_list.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

asio::ip::address_v4 as_ipv4(const Host& host) {
  return asio::ip::make_address_v4(asio::ip::v4_mapped, asio::ip::address_v6(host));
}

template <class Network, class Address>
bool any_holds(const std::vector<Network>& networks, const Address& address) {
  return std::ranges::any_of(networks, [&](const Network& network) {
    return Network(address, network.prefix_length()).canonical() == network;
  });
}

}  // namespace

AccessList::AccessList(std::span<const std::string> networks) {
  add(networks.empty() ? "127.0.0.0/8" : "127.0.0.1");
  add("::1");
  for (const std::string& network : networks) add(network);
}

/// Asio's own parser would read "/" and "/x" as a prefix of 0, which allows everyone.
void AccessList::add(const std::string& text) {
  const std::size_t slash = text.find('/');
  const Host host = parse_host(text.substr(0, slash));
  const double width = text.find(':') == std::string::npos ? 32 : 128;
  const double bits =
      slash == std::string::npos ? width : parse_number(text.substr(slash + 1)).value_or(-1);
  if (bits != std::floor(bits) || bits < 0 || bits > width) {
    throw BadInput(
        "expected a network such as 192.168.1.0/24, with a prefix of 0 to {} bits, got '{}'", width,
        printable(text));
  }
  if (is_ipv4(host)) {
    const auto prefix = static_cast<unsigned short>(std::max(32 - (width - bits), 0.0));
    ipv4_.push_back(asio::ip::network_v4(as_ipv4(host), prefix).canonical());
  } else {
    ipv6_.push_back(
        asio::ip::network_v6(asio::ip::address_v6(host), static_cast<unsigned short>(bits))
            .canonical());
  }
}

bool AccessList::allows(const Host& host) const {
  return is_ipv4(host) ? any_holds(ipv4_, as_ipv4(host))
                       : any_holds(ipv6_, asio::ip::address_v6(host));
}

}  // namespace syrinx
