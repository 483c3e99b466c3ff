// Pressure, EMG and sound by every way in, against the offline rendering.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::raw_input_test {
namespace {

Simulation simulation_of(const VoiceSettings& voice) {
  Simulation simulation;
  simulation.policy.defaults = voice;
  return simulation;
}

Simulation card_with(std::size_t inputs, std::vector<float> heard) {
  Simulation simulation;
  simulation.inputs = inputs;
  simulation.heard = std::move(heard);
  return simulation;
}

/// The layout is the parameter: a surrogate rig, or its microphone alone.
class RawInput : public testing::TestWithParam<const char*> {
 protected:
  static constexpr std::size_t block_frames = 50;  // Which is no whole number of hops.

  static Signal recording(int rate) {
    Signal signal = rig_recording({.rate = rate}).slice(0, rate * 6 / 10);
    signal.layout = Layout::parse(GetParam());
    return signal;
  }

  /// `lateness` is in blocks, and negative for one that is lost. Returns what was played.
  std::vector<float> streamed(SimulatedDaemon& to, const std::function<int(std::size_t)>& lateness,
                              std::size_t overlap = 0) const {
    std::multimap<double, std::size_t> by_arrival;
    for (std::size_t i = 0; i * block_frames < signal.frames(); ++i) {
      if (lateness(i) >= 0)
        by_arrival.emplace(
            0.1 + static_cast<double>((i + lateness(i)) * block_frames) / signal.rate,
            i * block_frames);
    }
    for (const auto& [arrival_s, next] : by_arrival) {
      to.run_until(arrival_s);
      const std::size_t first = next - std::min(next, overlap);
      to.send(block("/voice/a/stream", signal.slice(first, next + block_frames - first),
                    static_cast<std::int64_t>(first)));
    }
    to.run_until(1);
    const auto start =
        to.left.begin() + to.status()["voices"][0]["stream"]["start_index"].get<int>();
    return {start, start + std::ssize(offline)};
  }

  Signal signal = recording(24000);
  VoiceSettings voice{rig_calibration()};
  std::vector<float> offline = sung(signal, voice);
  SimulatedDaemon daemon{simulation_of(voice)};
};

INSTANTIATE_TEST_SUITE_P(RigOrMicrophone, RawInput,
                         testing::Values("sound:pressure:emg_left:emg_right", "sound:_:_:_"));

TEST_P(RawInput, RenderEqualsOffline) {
  ASSERT_GT(peak(offline), 0.05);
  for (std::size_t first = 0; first < signal.frames(); first += 5)
    daemon.send(block("/voice/a/render", signal.slice(first, 5), static_cast<std::int64_t>(first)));
  EXPECT_TRUE(daemon.audio() == offline);
}

TEST_P(RawInput, StreamEqualsOffline) {
  EXPECT_TRUE(streamed(daemon, [](std::size_t) { return 0; }) == offline);
  EXPECT_EQ(daemon.count("gaps"), 0);
}

TEST_P(RawInput, ReorderedBlocksPassThroughTheFiltersInOrder) {
  EXPECT_TRUE(streamed(daemon, [](std::size_t i) {
                return std::array{0, 0, 0, 3, 0, 2, 0}[i % 7];
              }) == offline);
  EXPECT_GT(daemon.count("reordered_blocks"), 50);
  EXPECT_EQ(daemon.count("gaps") + daemon.count("late_blocks"), 0);
}

TEST_P(RawInput, OverlappingBlocksMakeUpForLostOnes) {
  EXPECT_TRUE(streamed(
                  daemon, [](std::size_t i) { return i % 10 == 5 ? -1 : 0; }, block_frames) ==
              offline);
}

TEST_P(RawInput, LostBlockIsCountedAndTheSongGoesOn) {
  const std::vector<float> sound = streamed(daemon, [](std::size_t i) { return i == 80 ? -1 : 0; });
  EXPECT_EQ(daemon.count("gaps"), 1);
  EXPECT_NEAR(daemon.count("lost_frames"), block_frames, 6);
  EXPECT_NEAR(decibels(rms(between(sound, 0.4, 0.6)) / rms(between(offline, 0.4, 0.6))), 0, 0.2);
}

TEST_P(RawInput, SoundCardEqualsOfflineWithNoBlockOfDelay) {
  const Signal card = recording(48000);
  voice.input_sound = 1;
  if (card.layout.has(Channel::pressure)) {
    voice.input_pressure = 2;
    voice.input_emg_left = 3;
    voice.input_emg_right = 4;
  }
  Simulation simulation = card_with(4, card.samples);
  simulation.policy.named["bird"] = voice;
  SimulatedDaemon wired(simulation);
  wired.run_until(1);
  wired.left.resize(card.frames());
  EXPECT_TRUE(wired.left == sung(card, voice));
}

TEST(CardInputs, AnElectrodeThatHasRailedIsWarnedOf) {
  Simulation simulation = card_with(1, std::vector<float>(96000, 1));
  simulation.policy.named["a"].input_emg_left = 1;
  SimulatedDaemon daemon(simulation);
  daemon.run_until(1.5);
  EXPECT_THAT(daemon.status()["voices"][0].value("warning", ""), HasSubstr("electrode"));
}

TEST(CardInputs, AreConnectedAndLetGoByTheirSettings) {
  SimulatedDaemon daemon(card_with(1, std::vector<float>(48000, 1)));
  daemon.send({"/voice/a/set", {"input_pressure", 2}});
  EXPECT_THAT(daemon.errors(), HasSubstr("input 2: expected one of the 1 that are open"));
  daemon.send({"/voice/a/set", {"input_pressure", 1}});
  daemon.run_until(0.2);
  daemon.send({"/voice/a/pitch", {3000}});
  EXPECT_THAT(daemon.errors(), HasSubstr("the sound card's inputs drive this voice"));
  daemon.send({"/voice/a/set", {"emg_left_a0", -0.5}});
  daemon.run_until(0.4);
  daemon.send({"/voice/a/set", {"input_pressure", "none"}});
  daemon.run_until(0.6);
  daemon.send({"/voice/a/set", {"input_pressure", 1}});
  daemon.run_until(0.8);
  daemon.send({"/server/stop", {}});
  daemon.run_until(1);
  EXPECT_NEAR(pitch_hz(between(daemon.left, 0.1, 0.2)), 906, 2);
  EXPECT_NEAR(pitch_hz(between(daemon.left, 0.3, 0.4)), 3221, 2);
  EXPECT_EQ(peak(between(daemon.left, 0.42, 0.6)), 0);
  EXPECT_GT(peak(between(daemon.left, 0.7, 0.8)), 0.05);
  EXPECT_EQ(peak(between(daemon.left, 0.82, 1)), 0);
}

TEST(Emg, WithNoCalibrationOrNoGateSaysSo) {
  SimulatedDaemon daemon;
  const auto warning = [&] { return daemon.status()["voices"][0].value("warning", ""); };
  daemon.send(block("/voice/a/stream", steady("pressure:emg_left", {1, 0}, 0.01), -1));
  EXPECT_THAT(warning(), HasSubstr("no calibration"));
  EXPECT_THAT(daemon.log(), HasSubstr("voice a: it gets EMG but has no calibration"));
  daemon.send({"/voice/a/set", {"emg_left_a1", -1}});
  daemon.send(block("/voice/a/stream", steady("emg_left", {0}, 0.01), -1));
  EXPECT_THAT(warning(), HasSubstr("nothing opens its gate"));
  daemon.send({"/voice/a/pressure", {1}});
  daemon.send(block("/voice/a/stream", steady("emg_left", {0}, 0.01), -1));
  EXPECT_EQ(warning(), "");
}

TEST(Emg, OneValueAtATimeIsActivity) {
  SimulatedDaemon daemon;
  daemon.send({"/voice/a/set", {"emg_right_a1", -0.25}});
  daemon.send({"/voice/a/emg_right", {2}});
  daemon.run_until(0.1);
  daemon.send({"/voice/a/pressure", {1}});
  daemon.send({"/voice/a/sound", {1}});
  daemon.run_until(0.3);
  EXPECT_EQ(peak(between(daemon.left, 0, 0.1)), 0);
  EXPECT_NEAR(pitch_hz(between(daemon.left, 0.15, 0.3)), 4161, 2);
  EXPECT_THAT(daemon.errors(), HasSubstr("expected sound in the blocks"));
}

}  // namespace
}  // namespace syrinx::test::raw_input_test
