// A day of an experiment with its record, on a simulated clock: does the memory stay flat?
#include <fmt/core.h>
#include <malloc.h>
#include <spdlog/spdlog.h>

#include "server/control/controller.hpp"
#include "server/record/record_writer.hpp"
#include "tests/support/process.hpp"

namespace syrinx {
namespace {

constexpr int rate = 48000;
constexpr std::size_t period = 480;
constexpr std::int64_t periods_an_hour = 360000;

struct NoOne final : Outbox {
  void send(const Peer& /*to*/, std::span<const char> /*datagram*/) override {}
};

WallTime wall_at(double seconds) {
  return WallTime(
      std::chrono::round<std::chrono::nanoseconds>(std::chrono::duration<double>(seconds)));
}

/// A stream that never stops, with a bout of ten syllables every five minutes, each of them a
/// trial.
int run() {
  spdlog::set_level(spdlog::level::off);
  const test::Folder folder;
  RecordWriter writer({folder / "record", 600, "bouts"}, {}, {});
  VoicePolicy policy;
  policy.named["a"] = {};
  policy.experiments["a"] = std::make_shared<ExperimentConfig>(
      ExperimentConfig{.alterations = {{100, 20}}, .duration_ms = 50});
  LiveEngine engine({.voices = policy.slots()}, period);
  NoOne no_one;
  double now_s = 0;
  Controller controller(engine, policy, no_one, [] { return HostStatus{}; },
                        {&writer, true, wall_at, [&] { return now_s; }});

  for (std::int64_t count = 0; count <= 24 * periods_an_hour; ++count) {
    now_s = static_cast<double>(count * period) / rate;
    const float hz = count % 30000 < 100 && count % 10 < 6 ? 2000 : 0;
    const request::Block block{{Layout::parse("pitch"), 1000, std::vector(10, hz)},
                               wrap_index(10 * count)};
    controller.receive(encode(block_message("/voice/a/stream", block)), {},
                       {now_s, wall_at(now_s)});
    engine.process(period, {}, now_s);
    controller.poll(now_s);
    if (count % 20 == 0 && !writer.flush().empty()) return 1;
    if (count % (4 * periods_an_hour) == 0 && count > 0)
      fmt::print("after {:2} hours of recording: {} KiB in use\n", count / periods_an_hour,
                 (mallinfo2().uordblks + mallinfo2().hblkhd) / 1024);
  }
  return 0;
}

}  // namespace
}  // namespace syrinx

int main() { return syrinx::run(); }  // NOLINT(bugprone-exception-escape)
