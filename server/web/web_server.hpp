// The page, /metrics and /healthz, over HTTP.
#pragma once

#include <cstdint>
#include <future>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "server/web/web_mailbox.hpp"

namespace syrinx {

struct WebOptions {
  std::string mode = "full";  ///< Or "read-only", or "off".
  std::string listen = "127.0.0.1";
  std::uint16_t port = 6714;   ///< 0 takes any free port.
  bool port_is_given = false;  ///< If not, and it is in use, a free one is taken.
  std::string token;
  std::string lab{};  ///< The folder in which the page may work; or empty.
};

struct PageFacts {
  std::uint16_t osc_port;
  std::vector<std::string> songs{};
};

class WebServer {
 public:
  /// Throws BadInput if the address cannot be had, or lies beyond loopback with no token.
  WebServer(const WebOptions& options, PageFacts facts);
  WebServer(const WebServer&) = delete;
  WebServer& operator=(const WebServer&) = delete;
  /// It does not wait long for a browser that has stalled.
  ~WebServer();

  /// Its threads run at a low priority.
  void start();
  [[nodiscard]] WebMailbox& mailbox();
  [[nodiscard]] std::string url() const;
  [[nodiscard]] std::uint16_t port() const { return address_.port; }

 private:
  class Routes;

  std::shared_ptr<Routes> routes_;  ///< Shared with its threads, which may outlast this.
  std::thread listener_;
  std::future<void> ended_;
  Peer address_;
};

}  // namespace syrinx
