// A card that keeps going and coming back, on real threads. ThreadSanitizer watches it.
#include <thread>

#include "server/audio/device_watchdog.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::watchdog_threads_test {
namespace {

using namespace std::chrono_literals;

class FailingCard final : public Driver {
 public:
  FailingCard(const Wiring& wiring, const AudioOptions& options) : Driver(wiring, options, "test") {
    set_period(options.rate, options.block);
    thread_ = std::jthread([this](const std::stop_token& stop) {
      for (int period = 0; !stop.stop_requested(); ++period) {
        if (period == 40) fail("it was unplugged");
        play({}, {}, steady_seconds());
        std::this_thread::sleep_for(1ms);
      }
    });
  }

 private:
  std::jthread thread_;
};

TEST(Threads, TheEnginePassesBetweenACardAndItsStandIn) {
  const auto open = [](const Wiring& wiring,
                       const AudioOptions& options) -> std::unique_ptr<Driver> {
    EXPECT_EQ(wiring.output.name, "card");
    return std::make_unique<FailingCard>(wiring, options);
  };
  LiveEngine engine({.channels = 2}, 64);
  AudioCallback callback(engine, -1);
  DeviceWatchdog watchdog(
      open({{.system = "alsa", .name = "card", .channels = 2, .transport = Transport::alsa}}, {}),
      {}, open);
  watchdog.start(callback);
  ASSERT_TRUE(engine.submit({0, engine.storage(0).open({})}) &&
              engine.submit({0, command::Subscribe{true}}));

  struct Continuity final : EngineSink {
    void on_audio(Slot /*voice*/, Feed /*feed*/, Frame first,
                  std::span<const float> samples) override {
      EXPECT_EQ(first, next.value_or(first));
      next = first + std::ssize(samples);
    }
    std::optional<Frame> next;
  } continuity;
  std::vector<DeviceWatchdog::News> news;
  for (int watch = 0; watch < 20000 && (news.size() < 6 || !continuity.next); ++watch) {
    const DeviceWatchdog::News latest = watchdog.watch(0.1 * watch, engine.frames_rendered());
    if (latest != DeviceWatchdog::News::none) news.push_back(latest);
    engine.collect(continuity);
    std::this_thread::sleep_for(1ms);
  }
  watchdog.stop();
  using enum DeviceWatchdog::News;
  news.resize(6);
  EXPECT_THAT(news, ElementsAre(lost, back, lost, back, lost, back));
  EXPECT_GT(continuity.next, 0);
}

}  // namespace
}  // namespace syrinx::test::watchdog_threads_test
