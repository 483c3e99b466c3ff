// The daemon's sockets.
#pragma once

#include <array>
#include <asio/io_context.hpp>
#include <asio/ip/udp.hpp>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "protocol/limits.hpp"
#include "server/net/access_list.hpp"
#include "server/net/fair_queue.hpp"

namespace syrinx {

struct NetworkOptions {
  std::uint16_t port = default_port;  ///< 0 takes any free port.
  std::vector<std::string> listen;    ///< Empty for loopback.
  std::vector<std::string> allow;
};

class UdpServer final : public Outbox {
 public:
  struct Handlers {
    FairQueue::Receiver receive;
    std::function<void(const Peer& sender)> overflowed;  ///< Its datagram was dropped.
    std::function<void(const Peer& peer)> unreachable;   ///< Its host has said so.
  };
  struct Traffic {
    std::uint64_t received = 0, ignored = 0, unsent = 0, dropped = 0;
  };

  /// Throws BadInput if an address cannot be had, or lies beyond loopback with no one allowed.
  UdpServer(asio::io_context& io, const NetworkOptions& options);

  /// From now on, the context passes on each message from an allowed host.
  void start(Handlers handlers);
  void send(const Peer& to, std::span<const char> datagram) override;

  [[nodiscard]] std::vector<std::string> addresses() const;
  [[nodiscard]] std::uint16_t port() const {
    return sockets_.front().socket.local_endpoint().port();
  }
  [[nodiscard]] const Traffic& traffic() const { return traffic_; }

 private:
  struct Socket {
    asio::ip::udp::socket socket;
    asio::ip::udp::endpoint sender;
    Datagram buffer;
    FairQueue queue;
  };

  std::error_code open(asio::io_context& io, const Host& host, std::uint16_t& port);
  void await(std::uint16_t index);
  void take(std::uint16_t index, std::size_t size);
  void serve(std::uint16_t index);
  bool collect_errors(std::uint16_t index);

  AccessList access_;
  std::vector<Socket> sockets_;
  std::array<asio::ip::udp::socket, 2> unbound_;  ///< For IPv6 and IPv4, opened at need.
  Handlers handlers_;
  Traffic traffic_;
};

}  // namespace syrinx
