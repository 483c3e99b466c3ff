// `stream` on a simulated clock, heard at the loudspeaker. Each test is named for its fault.
#include <algorithm>
#include <nlohmann/json.hpp>
#include <random>

#include "server/engine/offline_voice.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test::stream_test {
namespace {

constexpr double begins_s = 0.5;
constexpr double delay_s = 0.010 + SimulatedDaemon::period_s;

/// The time that a note takes to build up and pass the tract, with no daemon in its way.
double build_up_s(float hz, double rest_s) {
  const Signal note = steady("pitch", {0}, rest_s) + steady("pitch", {hz}, 0.01);
  return static_cast<double>(onset(render_offline(note, {}, 48000).sound)) / 48000 - rest_s;
}

/// A sweep of 400 ms, sent in blocks of 2 ms. Any frame out of place changes all later samples.
class Stream : public testing::Test {
 protected:
  struct Packet {
    double arrival_s;
    std::int64_t index;
    Signal signal;
  };

  static std::vector<Packet> sweep(std::int64_t first_index = 0, double from_s = begins_s) {
    std::vector<Packet> packets;
    for (std::int64_t ms = 0; ms < 400; ms += 2) {
      const auto hz = static_cast<float>(3000 + 2 * ms);
      packets.push_back({from_s + static_cast<double>(ms) / 1000,
                         first_index + ms,
                         {Layout::parse("pitch"), 1000, {hz, hz + 2}}});
    }
    return packets;
  }

  static void deliver(SimulatedDaemon& to, const std::vector<Packet>& packets) {
    std::multimap<double, Packet> by_arrival;
    for (const Packet& packet : packets) by_arrival.emplace(packet.arrival_s, packet);
    for (const auto& [arrival_s, packet] : by_arrival) {
      to.run_until(arrival_s);
      to.send(block("/voice/a/stream", packet.signal, packet.index));
    }
    to.run_until(2);
  }

  static std::vector<float> faultless() {
    SimulatedDaemon other;
    deliver(other, sweep());
    return other.left;
  }

  /// The level around this time of the sweep, against the faultless one's.
  double level_db(double sweep_s) {
    const double from_s = begins_s + delay_s + sweep_s;
    return decibels(peak(between(daemon.left, from_s, from_s + 0.001)) /
                    peak(between(expected, from_s, from_s + 0.001)));
  }

  std::vector<float> expected = faultless();
  SimulatedDaemon daemon;
  std::vector<Packet> packets = sweep();
};

TEST_F(Stream, TheRecommendedDelayIsAboutTheLeastThatLosesNothing) {
  std::vector<Packet> jittery;
  jittery.reserve(1400);
  for (std::int64_t ms = 0; ms < 1400; ++ms)
    jittery.push_back({begins_s + static_cast<double>(ms + (ms % 50 == 49 ? 6 : 0)) / 1000,
                       ms,
                       {Layout::parse("pitch"), 1000, {3000}}});
  deliver(daemon, jittery);
  const double least_ms = daemon.status()["voices"][0]["stream"]["recommended_delay_ms"];
  EXPECT_NEAR(least_ms, 6.3, 0.35);
  for (const double delay_ms : {least_ms, least_ms - 3}) {
    SimulatedDaemon fresh;
    fresh.send({"/voice/a/set", {"stream_delay_ms", delay_ms}});
    deliver(fresh, jittery);
    EXPECT_EQ(fresh.count("late_blocks") == 0, delay_ms == least_ms);
  }
}

TEST_F(Stream, ATakeCanKeepTheDelayThatIsRecommendedAsItBegins) {
  daemon.send({"/voice/a/set", {"stream_delay_from", "arrivals"}});
  const auto take = [&](double from_s, std::int64_t late_ms) {
    std::vector<Packet> jittery;
    jittery.reserve(1400);
    for (std::int64_t ms = 0; ms < 1400; ++ms)
      jittery.push_back({from_s + static_cast<double>(ms + (ms % 50 == 49 ? late_ms : 0)) / 1000,
                         ms,
                         {Layout::parse("pitch"), 1000, {3000}}});
    deliver(daemon, jittery);
    const nlohmann::json stream = daemon.status()["voices"][0]["stream"];
    const double delay_ms = stream["delay_ms"].get<double>() - stream["block_ms"].get<double>();
    EXPECT_NEAR(daemon.time_of(stream["start_index"]) - from_s, delay_ms / 1000, 0.00003);
    return delay_ms - 1000 * SimulatedDaemon::period_s;
  };
  EXPECT_NEAR(take(begins_s, 2), 10, 0.01);
  EXPECT_NEAR(take(5, 2), 2.1, 0.15);
  EXPECT_EQ(daemon.count("late_blocks"), 0);
  EXPECT_THAT(daemon.log(), HasSubstr("this take has stream_delay_ms = 2"));
  EXPECT_NEAR(take(10, 6), 2.1, 0.15);
  EXPECT_NEAR(take(15, 6), 6.3, 0.35);
}

TEST_F(Stream, PlaysAtTheSetDelayWhereverInAPeriodItArrives) {
  for (const double delay_ms : {0.0, 10.0, 137.5}) {
    for (const double phase_s : {0.0001, 0.0006, 0.0012}) {
      SimulatedDaemon fresh;
      fresh.send({"/voice/a/set", {"stream_delay_ms", delay_ms}});
      deliver(fresh, sweep(0, begins_s + phase_s));
      const double heard_s =
          fresh.time_of(static_cast<double>(onset(fresh.left))) - begins_s - phase_s;
      EXPECT_NEAR(heard_s - SimulatedDaemon::period_s - build_up_s(3000, 0), delay_ms / 1000,
                  0.00003)
          << delay_ms << " ms at " << phase_s;
      EXPECT_EQ(fresh.count("gaps"), 0);
    }
  }
}

TEST_F(Stream, DelayIsBackWithinASixthOfASecondOfAnXrun) {
  const Signal rest = steady("pitch", {0}, 0.002);
  for (Packet& packet : std::span(packets).first(130)) packet.signal = rest;
  daemon.drop_out(begins_s + 0.1, 0.003);
  deliver(daemon, packets);
  EXPECT_NEAR(daemon.time_of(static_cast<double>(onset(daemon.left))),
              begins_s + 0.26 + delay_s + build_up_s(3520, 0.1), 0.0001);
}

TEST_F(Stream, JitterWithinTheDelayChangesNoSample) {
  for (std::size_t i = 1; i < packets.size(); i += 2) packets[i].arrival_s += 0.0015;
  deliver(daemon, packets);
  EXPECT_EQ(daemon.left, expected);
}

TEST_F(Stream, ReorderedBlockPlaysInItsPlace) {
  packets[50].arrival_s += 0.007;
  deliver(daemon, packets);
  EXPECT_EQ(daemon.left, expected);
  EXPECT_EQ(daemon.count("reordered_blocks"), 1);
  EXPECT_EQ(daemon.count("gaps"), 0);
}

TEST_F(Stream, DuplicateBlocksPlayOnce) {
  for (const double later_s : {0.0, 0.005, 0.06})
    packets.push_back({packets[50].arrival_s + later_s, packets[50].index, packets[50].signal});
  packets.push_back({begins_s + 0.001, 0, packets[0].signal});
  deliver(daemon, packets);
  EXPECT_EQ(daemon.left, expected);
  EXPECT_EQ(daemon.count("duplicate_blocks"), 4);
  EXPECT_EQ(daemon.count("takes"), 1);
}

TEST_F(Stream, LostBlockIsBridgedCountedAndLogged) {
  packets.erase(packets.begin() + 50);
  deliver(daemon, packets);
  for (const double time_s : {0.1, 0.101, 0.102, 0.3}) EXPECT_NEAR(level_db(time_s), 0, 0.5);
  EXPECT_EQ(daemon.count("gaps"), 1);
  EXPECT_EQ(daemon.count("lost_frames"), 2);
  EXPECT_THAT(daemon.log(), HasSubstr("voice a: gap: 2 input frames"));
}

TEST_F(Stream, LongLossFadesAndResumesOnTime) {
  packets.erase(packets.begin() + 50, packets.begin() + 80);
  deliver(daemon, packets);
  EXPECT_NEAR(level_db(0.108), 0, 0.5);
  EXPECT_EQ(peak(between(daemon.left, begins_s + delay_s + 0.12, begins_s + delay_s + 0.16)), 0);
  EXPECT_NEAR(level_db(0.165), 0, 0.5);
  EXPECT_NEAR(static_cast<double>(offset(daemon.left)), static_cast<double>(offset(expected)), 8);
  EXPECT_EQ(daemon.count("lost_frames"), 60);
}

TEST_F(Stream, LateBlockIsTreatedAsLostAndDelaysNothing) {
  SimulatedDaemon lossy;
  std::vector<Packet> fewer = packets;
  fewer.erase(fewer.begin() + 50);
  deliver(lossy, fewer);
  SimulatedDaemon tardy;
  packets[50].arrival_s += 0.03;
  deliver(tardy, packets);
  EXPECT_EQ(tardy.left, lossy.left);
  EXPECT_EQ(tardy.count("late_blocks"), 1);
  EXPECT_EQ(tardy.count("gaps"), 1);
}

TEST_F(Stream, StalledSenderCatchesUpWithoutMovingTheDelay) {
  for (Packet& packet : std::span(packets).subspan(50, 15))
    packet.arrival_s = packets[65].arrival_s;
  deliver(daemon, packets);
  EXPECT_NEAR(static_cast<double>(offset(daemon.left)), static_cast<double>(offset(expected)), 8);
  EXPECT_EQ(daemon.count("takes"), 1);
  EXPECT_EQ(daemon.count("gaps"), 1);
}

TEST_F(Stream, BacklogAtTheStartDoesNotHoldUpWhatFollows) {
  daemon.send({"/voice/a/set", {"stream_delay_ms", 200}});
  for (int ms = 0; ms < 1200; ms += 2) {
    const double arrival_s = begins_s + std::max(ms - 600, 0) / 1000.0;
    daemon.run_until(arrival_s);
    daemon.send(block("/voice/a/stream", steady("pitch", {ms < 600 ? 2000.F : 3000.F}, 0.002), ms));
  }
  daemon.run_until(2);
  EXPECT_NEAR(pitch_hz(between(daemon.left, begins_s + 0.27, begins_s + 0.32)), 3000, 1);
}

TEST_F(Stream, IndexWrapsUnheard) {
  for (const bool sender_wraps : {true, false}) {
    packets = sweep(5 * index_modulus - 101);
    for (Packet& packet : packets)
      packet.index %= sender_wraps ? index_modulus : 100 * index_modulus;
    SimulatedDaemon fresh;
    deliver(fresh, packets);
    EXPECT_EQ(fresh.left, expected);
  }
}

TEST_F(Stream, MinusOneIsTheNext) {
  for (Packet& packet : packets) packet.index = -1;
  deliver(daemon, packets);
  EXPECT_EQ(daemon.left, expected);
}

TEST_F(Stream, SenderThatRestartsIsHeardAtTheSameDelay) {
  for (const std::int64_t index : {0, 400, 7000000}) {
    std::vector<Packet> twice = sweep();
    std::ranges::copy(sweep(index, begins_s + 0.8), std::back_inserter(twice));
    SimulatedDaemon fresh;
    deliver(fresh, twice);
    EXPECT_NEAR(static_cast<double>(onset(between(fresh.left, 1, 2))) + 48000 - 0.8 * 48000,
                static_cast<double>(onset(expected)), 3)
        << index;
    EXPECT_EQ(fresh.count("takes"), 2);
  }
}

TEST_F(Stream, SenderThatRestartsWithoutAPauseIsFollowed) {
  std::ranges::copy(sweep(0, begins_s + 0.4), std::back_inserter(packets));
  deliver(daemon, packets);
  EXPECT_NEAR(
      pitch_hz(between(daemon.left, begins_s + delay_s + 0.405, begins_s + delay_s + 0.425)), 3030,
      10);
}

TEST_F(Stream, StrayIndexDisturbsNothing) {
  packets.push_back({begins_s + 0.1001, 5000000, packets[0].signal});
  deliver(daemon, packets);
  EXPECT_EQ(daemon.left, expected);
  EXPECT_EQ(daemon.count("stray_blocks"), 1);
}

TEST_F(Stream, FadesWithinTwentyMillisecondsOfItsEnd) {
  const double end_s = begins_s + delay_s + 0.4;
  EXPECT_GT(peak(between(expected, end_s - 0.002, end_s)), 0.05);
  EXPECT_EQ(peak(between(expected, end_s + 0.02, 2)), 0);
}

/// Each second of the sender's has a rest of 100 ms and then a note. Packets take 0.2 ms and more,
/// and one in 500 waits up to 5 ms. The index wraps on the way.
class Drift : public testing::TestWithParam<int> {};

INSTANTIATE_TEST_SUITE_P(Ppm, Drift, testing::Values(200, -200));

TEST_P(Drift, AnHourHasNoDropoutAndASteadyDelay) {
  constexpr std::int64_t blocks_a_second = 200;
  const double sender_second = 1 / (1 + GetParam() * 1e-6);
  const Signal silence = steady("pitch", {0}, 0.005);
  const Signal note = steady("pitch", {4000}, 0.005);
  std::mt19937 random(1);
  std::exponential_distribution<double> jitter_s(1 / 0.0002);
  std::uniform_real_distribution<double> share;
  SimulatedDaemon daemon;
  std::vector<double> delays_s;
  double weakest = 1;
  double frames_heard = 0;
  double arrival_s = 0;

  for (std::int64_t second = 0; second < 3600; ++second) {
    for (std::int64_t i = 0; i < blocks_a_second; ++i) {
      const double sent_s =
          (static_cast<double>(second) + static_cast<double>(i) / blocks_a_second) * sender_second;
      arrival_s = std::max(arrival_s, sent_s + 0.0002 + jitter_s(random) +
                                          (share(random) < 0.002 ? 0.005 * share(random) : 0));
      daemon.run_until(arrival_s);
      daemon.send(block("/voice/a/stream", i < 20 ? silence : note,
                        wrap_index(index_modulus - 1800000 + 1000 * second + 5 * i)));
    }
    const Wave sound = daemon.left;
    const std::size_t skipped = 2400;  // The end of the last second's note.
    const std::size_t start = skipped + onset(sound.subspan(skipped));
    delays_s.push_back(daemon.time_of(frames_heard + static_cast<double>(start)) -
                       (static_cast<double>(second) + 0.1) * sender_second);
    for (std::size_t i = start + 480; i + 24 <= sound.size(); i += 24)
      weakest = std::min(weakest, peak(sound.subspan(i, 24)));
    frames_heard += static_cast<double>(sound.size());
    daemon.left.clear();
    daemon.right.clear();
  }

  EXPECT_GT(weakest, 0.05);
  EXPECT_LT(std::ranges::max(delays_s) - std::ranges::min(delays_s), 0.0001);
  EXPECT_NEAR(delays_s.back(), delay_s + 0.0002, 0.0005);
  EXPECT_EQ(daemon.count("gaps") + daemon.count("late_blocks") + daemon.count("resyncs"), 0);
  EXPECT_EQ(daemon.count("takes"), 1);
  EXPECT_NEAR(daemon.status()["voices"][0]["stream"]["drift_ppm"].get<double>(), GetParam(), 1);
}

TEST(CardDrift, IsFollowedAndBendsNoPitch) {
  SimulatedDaemon daemon({.card_ppm = -200});
  for (std::int64_t ms = 0; ms < 90000; ms += 10) {
    daemon.run_until(static_cast<double>(ms) / 1000);
    daemon.send(block("/voice/a/stream", steady("pitch", {ms < 89000 ? 0.0F : 4000.0F}, 0.01), ms));
  }
  EXPECT_NEAR(daemon.time_of(static_cast<double>(onset(daemon.left))),
              89 + delay_s + build_up_s(4000, 0.1), 0.00005);
  EXPECT_NEAR(cents(pitch_hz(between(daemon.left, 89.5, 89.9)), 4000), 0, 0.2);
}

}  // namespace
}  // namespace syrinx::test::stream_test
