// What timetags cost the real daemon: 64 voices at 500 gestures a second, with them and without.
#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <iostream>
#include <nlohmann/json.hpp>
#include <thread>

#include "clients/cpp/client.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test {
namespace {

using namespace std::chrono_literals;

constexpr int voice_count = 64;
constexpr int steps = 1000;
constexpr auto step_time = 2000000ns;

struct Cost {
  double core_share, late_share;
};

double cpu_seconds(pid_t process) {
  clockid_t clock = 0;
  timespec used{};
  if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &used) != 0)
    throw std::runtime_error("cannot read the daemon's processor time");
  return static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec);
}

/// Each gesture has a datagram and a frame of its own. With a lead of 0 it has no timetag.
Cost measure_round(const Daemon& daemon, std::chrono::milliseconds lead) {
  Client client(daemon.address());
  const auto late_periods = [&] {
    return nlohmann::json::parse(client.voice_status("0"))["audio"]["late_periods"].get<double>();
  };
  const double late_before = late_periods();
  const double cpu_before_s = cpu_seconds(daemon.pid());
  const WallTime began = std::chrono::system_clock::now();
  for (int step = 0; step < steps; ++step) {
    const WallTime due = began + step * step_time;
    std::this_thread::sleep_until(due);
    for (int voice = 0; voice < voice_count; ++voice) {
      const Message gesture{fmt::format("/voice/{}/gesture", voice),
                            {-0.15F, -0.5F - 0.001F * static_cast<float>(step % 100)}};
      if (lead == 0ms)
        client.send(gesture);
      else
        client.send_at(due + lead + voice * step_time / voice_count, {&gesture, 1});
    }
  }
  const double seconds = std::chrono::duration<double>(steps * step_time).count();
  const Cost cost{(cpu_seconds(daemon.pid()) - cpu_before_s) / seconds,
                  (late_periods() - late_before) / (750 * seconds)};
  std::this_thread::sleep_for(lead + 50ms);
  return cost;
}

void measure() {
  const Daemon daemon;
  const std::array leads{0ms, 20ms, 200ms};
  std::array<std::vector<Cost>, leads.size()> costs;
  for (int round = 0; round < 5; ++round) {
    for (std::size_t i = 0; i < leads.size(); ++i)
      costs[i].push_back(measure_round(daemon, leads[i]));
  }
  fmt::print(
      "\n64 voices at 500 gestures a second, medians of five rounds\n{:<22}{:>10}{:>8}{:>14}\n", "",
      "of a core", "ratio", "late periods");
  for (std::size_t i = 0; i < leads.size(); ++i) {
    std::ranges::sort(costs[i], {}, &Cost::core_share);
    const Cost median = costs[i][2];
    fmt::print("{:<22}{:>9.1f}%{:>8.2f}{:>13.1f}%\n",
               i == 0 ? "no timetags" : fmt::format("timetags {} ms ahead", leads[i].count()),
               100 * median.core_share, median.core_share / costs[0][2].core_share,
               100 * median.late_share);
  }
}

}  // namespace
}  // namespace syrinx::test

int main() {
  try {
    syrinx::test::measure();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
