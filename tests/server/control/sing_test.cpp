// Songs and generators in the daemon.
#include "server/config/song_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::sing_test {
namespace {

class Sing : public testing::Test {
 protected:
  void set(const SettingList& settings) {
    for (const auto& [key, value] : settings)
      daemon.send({"/voice/a/set", {key, to_string(value)}});
  }
  /// One level note of 1472 Hz, a second long.
  void start_drone() {
    set({{"preset", "gardner2001"},
         {"p_mean", 3000.0},
         {"p_swing", 0.0},
         {"k_mean", 4e5},
         {"k_swing", 0.0},
         {"syllable_ms", 1000.0}});
    daemon.send({"/voice/a/sing", {"ellipse"}});
    daemon.run_until(0.2);
  }
  double hz_in(double from_s, double to_s) {
    daemon.run_until(to_s + 0.01);
    return pitch_hz(between(daemon.left, from_s, to_s));
  }

  SimulatedDaemon daemon{{.policy = {.songs = built_in_songs()}}};
};

TEST_F(Sing, ASongIsTheOneThatIsRenderedOffline) {
  daemon.run_until(0.1);
  daemon.send_for(0.25, {{"/voice/a/sing", {"sparrow"}}});
  daemon.run_until(1.5);
  const Song& song = built_in_songs().at("sparrow");
  const VoiceSettings voice(song.voice);
  const auto offline = render_offline(song.gestures(voice.sensing()), voice, 48000).sound;
  EXPECT_GT(correlation(between(daemon.left, 0.25, 1.21), offline), 0.999);
  EXPECT_EQ(peak(between(daemon.left, 1.3, 1.5)), 0);
  EXPECT_EQ(daemon.count("late_blocks") + daemon.count("gaps"), 0);
}

TEST_F(Sing, AGeneratorIsSteeredWhileItRunsAndEndsByItself) {
  start_drone();
  EXPECT_NEAR(hz_in(0.1, 0.2), 1472.4, 1);
  set({{"k_mean", 8e5}});
  daemon.send({"/voice/a/gain", {0.5F}});
  EXPECT_NEAR(hz_in(0.23, 0.33), 2050.5, 1);
  daemon.run_until(1.1);
  daemon.send({"/voice/a/gain", {1}});
  daemon.run_until(1.3);
  EXPECT_NEAR(static_cast<double>(offset(daemon.left)) / 48000, 1, 0.01);
}

TEST_F(Sing, Rho2ChangesTheSyllablesThatFollow) {
  set({{"preset", "laje2002"}, {"generator", "cpg"}, {"repeat", 2.0}});
  daemon.send({"/voice/a/trigger", {}});
  EXPECT_NEAR(hz_in(0.18, 0.22), 3670, 30);
  set({{"rho2", -11.8}});
  EXPECT_GT(hz_in(0.42, 0.46), 4400);
}

TEST_F(Sing, AGestureTakesOver) {
  start_drone();
  daemon.send({"/voice/a/pitch", {3000}});
  EXPECT_NEAR(hz_in(0.3, 0.4), 3000, 2);
}

TEST_F(Sing, AStreamTakesOverForGood) {
  start_drone();
  daemon.send(block("/voice/a/stream", steady("pitch", {3000}, 0.1), 0));
  EXPECT_NEAR(hz_in(0.24, 0.3), 3000, 2);
  daemon.run_until(0.6);
  EXPECT_EQ(peak(between(daemon.left, 0.4, 0.6)), 0);
}

TEST_F(Sing, AStreamTakesOverFromASongWithNoGap) {
  daemon.send({"/voice/a/sing", {"canary"}});
  for (int ms = 100; ms < 400; ms += 5) {
    daemon.run_until(ms / 1000.0);
    daemon.send(block("/voice/a/stream", steady("pitch", {3000}, 0.005), ms));
  }
  EXPECT_NEAR(hz_in(0.2, 0.4), 3000, 2);
  EXPECT_EQ(daemon.count("gaps"), 0);
}

TEST_F(Sing, AHeldGainScalesASongAndWakesNothingOld) {
  daemon.send({"/voice/a/pitch2", {3700}});
  start_drone();
  const Spectrum drone(between(daemon.left, 0.1, 0.2));
  EXPECT_LT(drone.near(3700), 0.001 * drone.near(1472));
  daemon.send({"/voice/a/sing", {"zebra-finch"}});
  daemon.run_until(2);
  daemon.send({"/voice/a/gain", {0.01F}});
  daemon.run_until(2.2);
  daemon.send({"/voice/a/sing", {"zebra-finch"}});
  daemon.run_until(2.7);
  EXPECT_LT(peak(between(daemon.left, 1.95, 2.2)), 1e-9);
  EXPECT_NEAR(decibels(rms(between(daemon.left, 2.24, 2.6)) / rms(between(daemon.left, 0.24, 0.6))),
              -40, 0.5);
}

TEST_F(Sing, ASongKeepsItsPitchThroughAChangeOfModel) {
  daemon.send({"/voice/a/sing", {"sparrow"}});
  daemon.run_until(0.1);
  set({{"model", "physical"}});
  EXPECT_NEAR(hz_in(0.18, 0.22), 3670, 30);
}

TEST_F(Sing, NoneHushesAGeneratorOrASong) {
  start_drone();
  daemon.send({"/voice/b/sing", {"canary"}});
  daemon.run_until(0.35);
  for (const char* address : {"/voice/a/sing", "/voice/b/sing"}) daemon.send({address, {"none"}});
  daemon.run_until(0.8);
  EXPECT_EQ(peak(between(daemon.left, 0.37, 0.8)), 0);
}

TEST_F(Sing, RefusalsMakeNoVoice) {
  daemon.send({"/voice/a/sing", {"canery"}});
  daemon.send({"/voice/a/sing", {}});
  EXPECT_THAT(daemon.errors(),
              AllOf(HasSubstr("did you mean 'canary'"), HasSubstr("`generator` set")));
  EXPECT_EQ(daemon.status()["voice_count"], 0);
}

TEST(SingOnTrial, ABirdsSyllableStartsAnotherVoice) {
  const Folder folder;
  const Config config = experiment_config(folder, R"(
      start_voice = "b"
      duration_ms = 10
      trigger = {after_onset_ms = 20}
      alteration = {gain_db = 0}
      [voice.b]
      generator = "cpg"
      output = 2)");
  SimulatedDaemon daemon(configured(config));
  daemon.run_until(0.1);
  daemon.send({"/voice/a/pitch", {2000}});
  daemon.run_until(0.6);
  // The pattern generator's pressure takes 26 ms to reach the onset.
  EXPECT_NEAR(static_cast<double>(onset(daemon.right)) / 48, 100 + 20 + 26, 4);
  EXPECT_NEAR(pitch_hz(between(daemon.right, 0.17, 0.2)), 6900, 30);
}

TEST(SingOnTrial, AStoppedVoiceWithNoiseOfItsOwnStaysStopped) {
  const Folder folder;
  const Config config = experiment_config(folder,
                                          "start_voice = 'b'\nduration_ms = 10\nalteration.gain_db "
                                          "= 0\n[voice.b]\nmask_db = -30\noutput = 2");
  SimulatedDaemon daemon(configured(config));
  daemon.run_until(0.1);
  daemon.send({"/voice/b/stop", {}});
  daemon.run_until(0.3);
  EXPECT_GT(peak(between(daemon.right, 0, 0.1)), 0.01);
  EXPECT_EQ(peak(between(daemon.right, 0.15, 0.3)), 0);
}

TEST(SingOnTrial, StartsOnTheTrialsOwnFrameWhereverThePeriodFalls) {
  const Folder folder;
  const Config config = experiment_config(folder, R"(
      start_voice = "b"
      send_to = "127.0.0.1:9"
      duration_ms = 10
      trigger = {after_onset_ms = 20}
      alteration = {gain_db = 0}
      [voice.b]
      generator = "cpg"
      output = 2)");
  for (const double start_s : {0.1, 0.1004, 0.1007, 0.1011}) {
    SimulatedDaemon daemon(configured(config));
    daemon.send_for(start_s, {{"/voice/a/pitch", {2000}}});
    daemon.run_until(0.3);
    const auto trial = std::ranges::find(daemon.announcements, "/voice/a/trial", &Message::address);
    ASSERT_NE(trial, daemon.announcements.end());

    SimulatedDaemon by_timetag(configured(config));
    by_timetag.send_for(std::get<std::int32_t>(trial->arguments.at(1)) / 48000.0,
                        {{"/voice/b/sing", {}}});
    by_timetag.run_until(0.3);
    ASSERT_GT(peak(daemon.right), 0.01);
    EXPECT_TRUE(daemon.right == by_timetag.right) << start_s;
  }
}

}  // namespace
}  // namespace syrinx::test::sing_test
