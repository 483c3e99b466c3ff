// A stream through a seeded bad network, on a simulated clock, heard at the loudspeaker.
#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>
#include <random>

#include "clients/cpp/overlap.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test::bad_network_test {
namespace {

constexpr int block_ms = 4;
constexpr int trouble_begins_ms = 1000;

struct Trouble {
  const char* name;
  double loss = 0;
  int burst = 1;  ///< Blocks that are lost together.
  double jitter_s = 0;
  int lasts_ms = 5000;
  bool sender_restarts = false;
  std::size_t redundancy = 0;
};

/// Notes of 100 ms, five a second. The trouble has one quiet second before it, and two after.
struct Passage {
  explicit Passage(const Trouble& trouble, const char* layout = "pitch")
      : ends_ms(trouble_begins_ms + trouble.lasts_ms) {
    std::mt19937 random(3);
    std::uniform_real_distribution<double> chance;
    std::multimap<double, Message> arrivals;
    Overlap overlap;
    const float loud = layout == std::string("pitch") ? 3000 : 1;
    for (int ms = 0, to_lose = 0; ms < ends_ms + 2000; ms += block_ms) {
      const bool troubled = ms >= trouble_begins_ms && ms < ends_ms;
      std::int64_t first = trouble.sender_restarts && ms >= ends_ms ? ms - ends_ms : ms;
      const Signal& sent =
          overlap.extend(steady(layout, {ms % 200 < 100 ? loud : 0}, block_ms / 1000.0), first,
                         trouble.redundancy);
      if (troubled && to_lose == 0 && chance(random) < trouble.loss) to_lose = trouble.burst;
      const double jitter_s = troubled ? trouble.jitter_s * chance(random) : 0;
      if (to_lose == 0)
        arrivals.emplace(0.1 + ms / 1000.0 + jitter_s, block("/voice/a/stream", sent, first));
      lost_ms += to_lose > 0 ? block_ms : 0;
      to_lose = std::max(to_lose - 1, 0);
    }
    for (const auto& [time_s, message] : arrivals) {
      daemon.run_until(time_s);
      daemon.send(message);
    }
  }

  /// In frames, from the sending of the note that begins at that time.
  [[nodiscard]] double delay_of_note(int ms) const {
    return static_cast<double>(onset(between(daemon.left, 0.1 + ms / 1000.0 - 0.05, 100))) - 2400;
  }
  /// The largest sample over about 16 kHz, where a click would show and a note has nothing.
  [[nodiscard]] double sharpest() const {
    std::vector<float> sound = daemon.left;
    for (int order = 0; order < 10; ++order) {
      std::adjacent_difference(sound.begin(), sound.end(), sound.begin(),
                               [](float now, float before) { return (now - before) / 2; });
    }
    return peak(sound) / peak(daemon.left);
  }
  [[nodiscard]] int in_log(const std::string& words) const {
    const std::string log = daemon.log();
    int count = 0;
    for (std::size_t at = 0; (at = log.find(words, at)) != std::string::npos; ++at) ++count;
    return count;
  }

  SimulatedDaemon daemon;
  int ends_ms;
  int lost_ms = 0;
};

class BadNetwork : public testing::TestWithParam<Trouble> {};

INSTANTIATE_TEST_SUITE_P(
    With, BadNetwork,
    testing::Values(Trouble{"OnePercentLoss", 0.01}, Trouble{"TenPercentLoss", 0.1},
                    Trouble{"Bursts", 0.005, 12}, Trouble{"JitterThatReorders", 0, 1, 0.005},
                    Trouble{"AllAtOnce", 0.02, 3, 0.009}, Trouble{"AnOutage", 1},
                    Trouble{"ARestartedSender", 1, 1, 0, 600, true}),
    [](const auto& each) { return each.param.name; });

TEST_P(BadNetwork, TheDelayReturnsEveryGapIsLoggedAndNothingClicks) {
  const Trouble& trouble = GetParam();
  Passage passage(trouble);
  const double set = passage.delay_of_note(800);
  EXPECT_NEAR(set, 48 * 11.33, 24);
  EXPECT_NEAR(passage.delay_of_note(passage.ends_ms + 800), set, 2);
  EXPECT_LT(decibels(passage.sharpest()), -60);

  SimulatedDaemon& daemon = passage.daemon;
  EXPECT_EQ(passage.in_log("gap: "), daemon.count("gaps"));
  EXPECT_EQ(daemon.count("lost_frames"), trouble.sender_restarts ? 0 : passage.lost_ms);
  EXPECT_EQ(passage.in_log("started again"), trouble.sender_restarts ? 1 : 0);
  EXPECT_EQ(daemon.count("reordered_blocks") > 0, trouble.jitter_s > 0);
}

TEST(Redundancy, LeavesNoGapAtOnePercentLoss) {
  for (const char* layout : {"pitch", "pressure"}) {
    const std::vector<float> clean = Passage({"", 0, 1, 0, 20000}, layout).daemon.left;
    Passage passage({"", 0.01, 1, 0, 20000, false, 2}, layout);
    EXPECT_GT(passage.lost_ms, 30 * block_ms);
    EXPECT_EQ(passage.daemon.count("gaps") + passage.daemon.count("late_blocks"), 0) << layout;
    EXPECT_GT(correlation(passage.daemon.left, clean), 0.9999) << layout;
  }
}

TEST(WallClock, AStepMovesNeitherAStreamNorAWaitingTimetag) {
  const auto heard = [](double step_s) {
    SimulatedDaemon daemon;
    daemon.send_for(0.4, {{"/voice/b/pitch", {5000}}});
    for (int ms = 0; ms < 600; ms += 5) {
      daemon.run_until(ms / 1000.0);
      if (ms == 200) daemon.step_wall_clock(step_s);
      daemon.send(
          block("/voice/a/stream", steady("pitch", {static_cast<float>(2000 + ms)}, 0.005), ms));
    }
    return daemon.left;
  };
  const std::vector<float> steady = heard(0);
  EXPECT_GT(Spectrum(between(steady, 0.45, 0.55)).near(5000), 0.01);
  EXPECT_EQ(heard(3600), steady);
  EXPECT_EQ(heard(-2.5), steady);
}

}  // namespace
}  // namespace syrinx::test::bad_network_test
