#include "server/net/udp_server.hpp"

#include <algorithm>
#include <asio/ip/v6_only.hpp>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

using asio::ip::udp;

constexpr int socket_buffer_bytes = 4 << 20;  // The kernel grants up to net.core.rmem_max.

Peer peer_of(const udp::endpoint& endpoint, std::uint16_t socket) {
  const asio::ip::address address = endpoint.address();
  const asio::ip::address_v6 wide =
      address.is_v4() ? asio::ip::make_address_v6(asio::ip::v4_mapped, address.to_v4())
                      : address.to_v6();
  return {wide.to_bytes(), endpoint.port(), socket, static_cast<std::uint32_t>(wide.scope_id())};
}

udp::endpoint endpoint_of(const Peer& peer) {
  const asio::ip::address_v6 wide(peer.host, peer.scope);
  if (wide.is_v4_mapped()) return {asio::ip::make_address_v4(asio::ip::v4_mapped, wide), peer.port};
  return {wide, peer.port};
}

/// Each address brings along its twin in the other family, where the machine has one, since
/// "localhost" may mean either.
struct Wanted {
  Host host;
  bool required;
};

std::vector<Wanted> hosts_for(const NetworkOptions& options) {
  std::vector<Wanted> wanted;
  const auto add = [&](const std::string& text, bool required) {
    const Host host = parse_host(text);
    if (std::ranges::find(wanted, host, &Wanted::host) == wanted.end())
      wanted.push_back({host, required});
  };
  for (const std::string& text : options.listen)
    add(text == "localhost" ? "127.0.0.1" : text, true);
  if (wanted.empty()) add("127.0.0.1", true);
  for (const auto& [one, twin] :
       {std::pair{"127.0.0.1", "::1"}, {"0.0.0.0", "::"}, {"::", "0.0.0.0"}}) {
    if (std::ranges::find(wanted, parse_host(one), &Wanted::host) != wanted.end()) add(twin, false);
  }
  return wanted;
}

}  // namespace

UdpServer::UdpServer(asio::io_context& io, const NetworkOptions& options)
    : access_(options.allow), unbound_{udp::socket(io), udp::socket(io)} {
  const std::vector<Wanted> wanted = hosts_for(options);
  for (const auto& [host, required] : wanted) {
    if (is_loopback(host) || !options.allow.empty()) continue;
    throw BadInput(
        "--listen {} reaches beyond this machine: expected --allow with the hosts that may drive "
        "the loudspeakers, such as --allow 192.168.1.0/24",
        to_string(host));
  }
  std::uint16_t port = options.port;
  for (const auto& [host, required] : wanted) {
    const std::error_code error = open(io, host, port);
    if (error == asio::error::address_in_use && (required || options.port != 0)) {
      throw BadInput(
          "cannot listen on {}: the port is in use, perhaps by another syrinxd; expected a free "
          "one for --port",
          to_string(Peer{host, port}));
    }
    if (error && required)
      throw BadInput("cannot listen on {}: {}", to_string(Peer{host, port}), error.message());
  }
}

std::error_code UdpServer::open(asio::io_context& io, const Host& host, std::uint16_t& port) {
  const udp::endpoint endpoint = endpoint_of({host, port});
  try {
    udp::socket socket(io, endpoint.protocol());
    if (!is_ipv4(host)) socket.set_option(asio::ip::v6_only(true));
    socket.set_option(udp::socket::receive_buffer_size(socket_buffer_bytes));
    socket.set_option(udp::socket::send_buffer_size(socket_buffer_bytes));
    socket.non_blocking(true);
    socket.bind(endpoint);
    port = socket.local_endpoint().port();
    sockets_.push_back({std::move(socket), {}, Datagram(std::size_t{1} << 16U)});
    return {};
  } catch (const std::system_error& error) {
    return error.code();
  }
}

void UdpServer::start(Receiver receiver) {
  receiver_ = std::move(receiver);
  for (std::size_t index = 0; index < sockets_.size(); ++index)
    await(static_cast<std::uint16_t>(index));
}

void UdpServer::await(std::uint16_t index) {
  Socket& own = sockets_[index];
  own.socket.async_receive_from(asio::buffer(own.buffer), own.sender,
                                [this, index, &own](std::error_code error, std::size_t size) {
                                  if (error == asio::error::operation_aborted) return;
                                  if (!error) {
                                    const Peer sender = peer_of(own.sender, index);
                                    const bool allowed = access_.allows(sender.host);
                                    ++(allowed ? traffic_.received : traffic_.ignored);
                                    if (allowed)
                                      receiver_(std::span(own.buffer).first(size), sender);
                                  }
                                  await(index);
                                });
}

void UdpServer::send(const Peer& to, std::span<const char> datagram) {
  std::error_code error;
  const udp::endpoint endpoint = endpoint_of(to);
  udp::socket& socket =
      to.socket == no_socket ? unbound_[is_ipv4(to.host) ? 1 : 0] : sockets_[to.socket].socket;
  if (!socket.is_open() && !socket.open(endpoint.protocol(), error))
    std::ignore = socket.non_blocking(true, error);
  if (!error) socket.send_to(asio::buffer(datagram.data(), datagram.size()), endpoint, 0, error);
  if (error) ++traffic_.unsent;
}

std::vector<std::string> UdpServer::addresses() const {
  std::vector<std::string> texts;
  texts.reserve(sockets_.size());
  for (const Socket& each : sockets_)
    texts.push_back(to_string(peer_of(each.socket.local_endpoint(), 0)));
  return texts;
}

}  // namespace syrinx
