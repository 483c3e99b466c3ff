// Browsers, the web server's threads and the network thread at once. ThreadSanitizer watches it.
#include <httplib.h>

#include <thread>

#include "server/engine/steady_seconds.hpp"
#include "server/web/web_server.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::web_threads_test {
namespace {

struct NoOutbox final : Outbox {
  void send(const Peer& /*to*/, std::span<const char> /*datagram*/) override {}
};

TEST(Threads, BrowsersWatchAndOrderWhileTheNetworkThreadRuns) {
  const VoicePolicy policy{.max_voices = 4};
  LiveEngine engine({.voices = policy.slots()}, 64);
  NoOutbox outbox;
  Controller controller(engine, policy, outbox, [] {
    return HostStatus{.driver = "none", .device = "timer", .running = true};
  });
  WebServer web({.port = 0, .token = ""}, {});
  web.mailbox().exchange(controller, steady_seconds());
  web.start();

  std::atomic<int> browsing = 2;
  const auto browse = [&](const std::string& voice) {
    httplib::Client browser("127.0.0.1", web.port());
    browser.set_read_timeout(60);
    for (int round = 0; round < 15; ++round) {
      const auto order =
          browser.Post("/api/send", "[[\"/voice/" + voice + "/pitch\", 2000]]", "application/json");
      EXPECT_TRUE(order && order->status < 300);
      for (const std::string& path :
           std::vector<std::string>{"/api/state", "/metrics", "/api/scope?voice=" + voice}) {
        const auto answer = browser.Get(path);
        EXPECT_TRUE(answer && answer->status == 200) << path;
      }
    }
    --browsing;
  };
  const std::jthread one(browse, "a");
  const std::jthread other(browse, "b");
  while (browsing > 0) {
    engine.process(64, {}, steady_seconds());
    controller.poll(steady_seconds());
    web.mailbox().exchange(controller, steady_seconds());
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  EXPECT_EQ(controller.snapshot().voice_count, 2);
}

}  // namespace
}  // namespace syrinx::test::web_threads_test
