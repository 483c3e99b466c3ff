#include "server/net/udp_server.hpp"

#include <netinet/in.h>

#include <algorithm>
#include <asio/ip/v6_only.hpp>
#include <asio/post.hpp>

#include "protocol/bad_input.hpp"
#include "server/engine/steady_seconds.hpp"

namespace syrinx {
namespace {

using asio::ip::udp;

constexpr int socket_buffer_bytes = 4 << 20;  // The kernel grants up to net.core.rmem_max.

constexpr double longest_round_s = 0.001;
constexpr int most_at_once = 256;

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
  for (const std::string& text : options.listen) add(text, true);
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
    throw BadUsage(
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
    const int yes = 1;
    setsockopt(socket.native_handle(), is_ipv4(host) ? IPPROTO_IP : IPPROTO_IPV6,
               is_ipv4(host) ? IP_RECVERR : IPV6_RECVERR, &yes, sizeof yes);
    socket.bind(endpoint);
    port = socket.local_endpoint().port();
    sockets_.push_back(
        {std::move(socket), {}, Datagram(std::size_t{1} << 16U), FairQueue(steady_seconds)});
    return {};
  } catch (const std::system_error& error) {
    return error.code();
  }
}

void UdpServer::start(Handlers handlers) {
  handlers_ = std::move(handlers);
  for (std::size_t index = 0; index < sockets_.size(); ++index)
    await(static_cast<std::uint16_t>(index));
}

void UdpServer::await(std::uint16_t index) {
  Socket& own = sockets_[index];
  own.socket.async_receive_from(asio::buffer(own.buffer), own.sender,
                                [this, index](std::error_code error, std::size_t size) {
                                  if (error == asio::error::operation_aborted) return;
                                  if (error)
                                    collect_errors(index);
                                  else
                                    take(index, size);
                                  serve(index);
                                });
}

void UdpServer::take(std::uint16_t index, std::size_t size) {
  Socket& own = sockets_[index];
  const Peer sender = peer_of(own.sender, index);
  const bool allowed = access_.allows(sender.host);
  ++(allowed ? traffic_.received : traffic_.ignored);
  if (!allowed || own.queue.add(std::span(own.buffer).first(size), sender, steady_seconds()))
    return;
  ++traffic_.dropped;
  handlers_.overflowed(sender);
}

/// The socket is emptied after each turn, since the kernel would drop datagrams without regard to
/// whose they are. A long backlog is served in rounds, between which the timers run.
void UdpServer::serve(std::uint16_t index) {
  Socket& own = sockets_[index];
  for (const double ends_s = steady_seconds() + longest_round_s; !own.queue.empty();) {
    if (steady_seconds() > ends_s) {
      asio::post(own.socket.get_executor(), [this, index] { serve(index); });
      return;
    }
    own.queue.serve(handlers_.receive);
    std::error_code error;
    for (int i = 0; i < most_at_once && error != asio::error::would_block; ++i) {
      const std::size_t size =
          own.socket.receive_from(asio::buffer(own.buffer), own.sender, 0, error);
      if (!error)
        take(index, size);
      else if (error != asio::error::would_block)
        collect_errors(index);
    }
  }
  await(index);
}

/// Returns whether there were any. They are passed on later, since a send may be under way.
bool UdpServer::collect_errors(std::uint16_t index) {
  udp::socket& socket = sockets_[index].socket;
  for (int count = 0;; ++count) {
    udp::endpoint destination;
    msghdr header{};
    header.msg_name = destination.data();
    header.msg_namelen = static_cast<socklen_t>(destination.capacity());
    if (recvmsg(socket.native_handle(), &header, MSG_ERRQUEUE) < 0) return count > 0;
    asio::post(socket.get_executor(),
               [this, peer = peer_of(destination, index)] { handlers_.unreachable(peer); });
  }
}

void UdpServer::send(const Peer& to, std::span<const char> datagram) {
  std::error_code error;
  const udp::endpoint endpoint = endpoint_of(to);
  udp::socket& socket =
      to.socket == no_socket ? unbound_[is_ipv4(to.host) ? 1 : 0] : sockets_[to.socket].socket;
  if (!socket.is_open() && !socket.open(endpoint.protocol(), error))
    std::ignore = socket.non_blocking(true, error);
  const auto bytes = asio::buffer(datagram.data(), datagram.size());
  if (!error) socket.send_to(bytes, endpoint, 0, error);
  // The error may be that of an earlier datagram, to someone else.
  if (error && to.socket != no_socket && collect_errors(to.socket))
    socket.send_to(bytes, endpoint, 0, error);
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
