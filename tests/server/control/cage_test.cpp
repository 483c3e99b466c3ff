// A cage that is left to itself: its limits, hours, pauses, reloads and alarms.
#include <numbers>

#include "server/status/disk_forecast.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::cage_test {
namespace {

using testing::Contains;
using testing::IsEmpty;

class Cage : public ReportedDays {
 protected:
  static void SetUpTestSuite() {
    setenv("TZ", "UTC", 1);  // NOLINT(concurrency-mt-unsafe)
    tzset();
  }

  Config design(const std::string& keys, const std::string& length = "duration_ms = 20") {
    return experiment_config(folder, length + "\nalteration.mask_db = -20\n" + keys +
                                         "\n[voice.a]\nmute = 'both'\ninput_sound = 1");
  }

  /// A daemon that hears this from 08:00 on, until the next is started.
  SimulatedDaemon& start(const Config& config, const Signal& heard, double later_s = 0) {
    stop();
    writer =
        std::make_unique<RecordWriter>(RecordOptions{folder / "records", 600, "bouts"},
                                       WallTime(std::chrono::seconds(++starts)), event::LogBegan{});
    Simulation simulation = configured(config);
    simulation.record_sink = writer.get();
    simulation.records = true;
    simulation.inputs = 1;
    simulation.heard = heard.samples;
    simulation.first_wall_s = later_s;
    return *(running = std::make_unique<SimulatedDaemon>(simulation));
  }
  void stop() {
    if (running) {
      running->shut_down();
      running->run_until(running->time_of(static_cast<double>(running->left.size())) + 0.1);
    }
    running.reset();
    writer.reset();
  }
  nlohmann::json progress() { return running->status()["voices"][0]["experiment"]; }
  [[nodiscard]] double noise_s() const {
    return static_cast<double>(
               std::ranges::count_if(running->left, [](float each) { return each != 0; })) /
           48000;
  }

  int starts = 0;
  std::unique_ptr<RecordWriter> writer;
  std::unique_ptr<SimulatedDaemon> running;
};

TEST_F(Cage, EachLimitGivesSilenceAndAnAlarm) {
  const Signal song = whistled(std::string(15, 'b'));
  for (const auto& [limit, length, seconds] :
       {std::tuple{"max_burst_s = 0.4", "until = 'bout'", 0.4},
        {"max_trials_a_minute = 4", "duration_ms = 20", 4 * 0.025},
        {"max_noise_s_a_day = 0.2", "duration_ms = 20", 0.25}}) {
    stop();
    std::filesystem::remove(folder / "rig.a.state.json");
    start(design(limit, length), song).run_until(song.seconds());
    EXPECT_NEAR(noise_s(), seconds, 0.015) << limit;
    EXPECT_THAT(running->alarms(), ElementsAre("a:limit"));
    EXPECT_THAT(running->log(), HasSubstr(std::string(limit, 10)));
  }
  const Config daily = design("max_noise_s_a_day = 0.2");
  start(daily, song, 3600).run_until(0.5);
  EXPECT_EQ(noise_s(), 0);
  start(daily, song, 86400).run_until(0.5);
  EXPECT_GT(noise_s(), 0.1);
}

TEST_F(Cage, NoiseThatIsSetByHandEnds) {
  for (const char* address : {"/voice/a/set", "/voice/visitor/set"}) {
    start(design("max_burst_s = 0.5"), whistled(" ")).send({address, {"mask_db", -30}});
    running->send({address, {"output", 1}});
    running->run_until(1.5);
    EXPECT_NEAR(noise_s(), 0.7, 0.21) << address;
    EXPECT_THAT(running->alarms(), ElementsAre("a:limit"));
  }
}

TEST_F(Cage, HearsNoVisitorThatWasNotSentThere) {
  start(design(""), whistled(" ")).send({"/voice/visitor/set", {"mask_db", -30}});
  running->run_until(0.5);
  EXPECT_EQ(noise_s(), 0);
}

TEST_F(Cage, APauseOrAStopLastsUntilItIsResumed) {
  const Config config = design("");
  const Signal song = whistled("bbb bbb ");
  for (const char* address : {"/voice/a/pause", "/voice/a/stop", "/server/stop"}) {
    start(config, song).send({address, {}});
    running->send({"/voice/a/subscribe", {}});
    running->send({"/voice/a/set", {"mute", "both"}});
    running->run_until(0.7);
    EXPECT_EQ(noise_s(), 0) << address;
    start(config, song).run_until(0.7);
    EXPECT_EQ(noise_s(), 0);
    EXPECT_THAT(running->alarms(), ElementsAre("a:paused"));
    running->send({"/voice/a/resume", {}});
    running->run_until(1.3);
    EXPECT_NEAR(noise_s(), 3 * 0.025, 0.002);
    EXPECT_THAT(running->alarms(), IsEmpty());
  }
  running->send({"/voice/b/pause", {}});
  EXPECT_THAT(running->errors(), HasSubstr("expected one of a"));
}

TEST_F(Cage, OneThatOnlyListensIsResumedToo) {
  Simulation simulation;
  simulation.inputs = 1;
  simulation.policy.named["a"].input_sound = 1;
  SimulatedDaemon daemon(simulation);
  daemon.send({"/server/stop", {}});
  daemon.run_until(0.1);
  EXPECT_EQ(daemon.status()["voice_count"], 0);
  daemon.send({"/voice/a/resume", {}});
  EXPECT_EQ(daemon.status()["voices"][0]["source"], "card");
}

TEST_F(Cage, KeepsToItsHours) {
  const Config config = design("hours = ['07:00-08:30', '22:00-01:00']");
  for (const auto& [hour, trials] :
       {std::pair{8.0, 1}, {8.5, 1}, {21.9, 1}, {22.0, 2}, {24.9, 3}, {25.0, 3}}) {
    start(config, whistled("b"), 3600 * (hour - 8)).run_until(0.3);
    EXPECT_EQ(progress()["trials"], trials) << hour;
  }
  for (const char* hours : {"'7-21'", "'07:00'", "'07:00-07:00'", "'07:60-09:00'", "7", "[]"})
    EXPECT_THAT([&] { design(std::string("hours = ") + hours); },
                testing::ThrowsMessage<BadInput>(HasSubstr("hours: expected")));
}

TEST_F(Cage, ADayCountsIfTheBirdSangAndEndsAtNight) {
  const Config config = design("phase = [{kind = 'baseline', days = 2}, {kind = 'hold'}]");
  const auto phase_after = [&](double hours, std::string_view song) {
    start(config, whistled(song), 3600 * hours).run_until(0.8);
    return progress()["phase"];
  };
  EXPECT_EQ(phase_after(0, "abcabc"), 1);
  EXPECT_EQ(phase_after(24, " "), 1);
  EXPECT_EQ(phase_after(48, "abcabc"), 1);
  EXPECT_EQ(phase_after(63.9, " "), 1);
  running->skip(600);
  running->run_until(1.6);
  EXPECT_EQ(progress()["phase"], 2);
}

TEST_F(Cage, AReleasedStateKeepsItsWholeDays) {
  std::ignore = folder.write("rig.a.state.json", R"({"format":2,"schedule":"a: baseline hold",
      "trials":7,"phase":1,"phase_trials":7,"phase_s":200000,"rules":[]})");
  start(design("phase = [{kind = 'baseline', days = 3}, {kind = 'hold'}]"), whistled(" "));
  EXPECT_EQ(progress()["phase_days"], 2);
}

TEST_F(Cage, AReloadWaitsForTheBoutAndABadOneChangesNothing) {
  const std::string phases = "phase = [{kind = 'hold', trials = 100}";
  start(design(phases + "]"), whistled("bbbb  bb ")).run_until(0.1);
  EXPECT_THROW(
      running->controller().reload(configured(design("phase = [{kind = 'washout'}]")).policy),
      BadInput);
  running->controller().reload(
      configured(design(phases + ", {kind = 'washout'}]", "duration_ms = 40")).policy);
  running->run_until(1.5);
  EXPECT_NEAR(noise_s(), 4 * 0.025, 0.002);
  running->run_until(2.4);
  EXPECT_NEAR(noise_s(), 4 * 0.025 + 2 * 0.045, 0.002);
  EXPECT_EQ(progress()["trials"], 6);
  stop();
  const std::vector<ExperimentResult> results = report();
  ASSERT_EQ(results.size(), 1);
  EXPECT_THAT(results[0].caveats, Contains(HasSubstr("duration_ms became 40")));
  EXPECT_THAT(results[0].caveats, testing::Not(Contains(HasSubstr("stopped"))));
}

TEST_F(Cage, AGuestFallsSilentWhenAnExperimentComesToItsOutput) {
  Simulation empty{.inputs = 1};
  empty.policy.idle_s = 0.5;
  SimulatedDaemon daemon(empty);
  const auto sing = [&](const std::string& voice) {
    daemon.send({"/voice/" + voice + "/gesture", {-0.15F, -0.5F}});
  };
  daemon.send({"/voice/freed/set", {std::string("gain_db"), -3.0F}});
  daemon.run_until(1);
  sing("guest");
  daemon.run_until(1.1);
  ASSERT_NE(daemon.left.back(), 0);
  daemon.controller().reload(configured(design("")).policy);
  daemon.run_until(1.2);
  const auto from = std::ssize(daemon.left);
  sing("guest");
  sing("freed");
  daemon.run_until(1.4);
  EXPECT_EQ(std::count(daemon.left.begin() + from, daemon.left.end(), 0),
            std::ssize(daemon.left) - from);
  EXPECT_THAT(daemon.log(), HasSubstr("voice guest: its output is an experiment's"));

  daemon.send({"/voice/guest/set", {std::string("output"), 1.0F}});
  daemon.controller().reload(configured(design("", "duration_ms = 30")).policy);
  daemon.run_until(1.6);
  EXPECT_NE(daemon.left.back(), 0) << "one that was then sent there on purpose stays";
}

TEST_F(Cage, ATestsTrialsDoNotCountAndTheBirdComesBack) {
  for (const bool is_stopped : {true, false}) {
    start(design("state_file = 's" + std::to_string(static_cast<int>(is_stopped)) + "'"),
          whistled("          b"), is_stopped ? 0 : 600)
        .send({"/voice/a/test", {}});
    const Signal song = syllables({2000, 2000});
    for (std::size_t first = 0; first < song.frames(); first += 10) {
      running->send(block("/voice/a/stream", song.slice(first, 10), -1));
      running->run_until(static_cast<double>(first + 10) / song.rate);
    }
    EXPECT_EQ(progress()["trials"], 2);
    if (is_stopped) running->send({"/voice/a/stop", {}});
    running->run_until(6.3);
    EXPECT_EQ(progress()["trials"], 1);
    EXPECT_THAT(running->alarms(), IsEmpty());
  }
  stop();
  const std::vector<ExperimentResult> results = report();
  ASSERT_EQ(results.size(), 2);
  EXPECT_EQ(results[0].trials, 2);
  EXPECT_THAT(results[1].caveats, Contains(HasSubstr("a test")));
}

TEST_F(Cage, NoTrialStartsThatTheLogCouldNotKeep) {
  start(design(""), whistled(" b b")).host.record_is_stuck = true;
  running->run_until(0.9);
  EXPECT_EQ(noise_s(), 0);
  running->host.record_is_stuck = false;
  running->run_until(1.5);
  EXPECT_EQ(progress()["trials"], 1);
}

TEST_F(Cage, AChangeByHandAndAnEndAreAlarms) {
  start(design("phase = [{kind = 'hold', trials = 1}]"), whistled("b"))
      .send({"/voice/a/set", {"ceiling_db", -1}});
  running->run_until(0.5);
  EXPECT_THAT(running->alarms(), ElementsAre("a:finished", "a:settings"));
  EXPECT_THAT(running->log(), HasSubstr("differs from the configuration in ceiling_db"));
}

TEST(MicrophoneWatch, TellsADeadClippedOrHummingOneFromAQuietOne) {
  const auto after = [](const std::function<double(double)>& sound) {
    MicrophoneWatch watch(8000);
    for (Frame second = 0; second < 40; ++second) {
      watch.add(sampled("sound", {sound}, 1, 8000).samples, 8000, 8000 * second);
      watch.take_loss(8000 * second);
    }
    return std::array{watch.is_lost(), watch.clips(), watch.hums()};
  };
  const auto tone = [](double hz, double level) {
    return [=](double t) { return level * std::sin(2 * std::numbers::pi * hz * t); };
  };
  EXPECT_THAT(after(tone(50, 0.001)), ElementsAre(false, false, false));
  EXPECT_THAT(after(tone(1000, 0.5)), ElementsAre(false, false, false));
  EXPECT_THAT(after(tone(1000, 2e-5)), ElementsAre(true, false, false));
  EXPECT_THAT(after(tone(1000, 1.2)), ElementsAre(false, true, false));
  EXPECT_THAT(after(tone(59.9, 0.05)), ElementsAre(false, false, true));
}

TEST(SilenceWatch, ANightIsNoSilenceButAMorningIs) {
  SilenceWatch watch;
  SilenceWatch::SongHours history;
  std::int64_t now = 0;
  for (; now < 9 * seconds_a_day && !watch.is_overdue(); now += 60) {
    const std::int64_t hour = now % seconds_a_day / 3600;
    if (now < 3 * seconds_a_day && hour >= 7 && hour < 19 && now % 1800 == 0) watch.note_song();
    watch.advance(history, now, true);
  }
  EXPECT_NEAR(static_cast<double>(now) / 3600, 3 * 24 + 9.5, 0.1);
}

TEST(DiskForecast, GivesTheDaysAtItsPace) {
  DiskForecast forecast;
  double days = 0;
  for (int minute = 0; minute <= 1440; ++minute) {
    days = forecast.add(30e9 - 10e9 * minute / 1440, 60.0 * minute);
    EXPECT_EQ(std::isinf(days), minute < 60);
  }
  EXPECT_NEAR(days, 2, 0.01);
}

}  // namespace
}  // namespace syrinx::test::cage_test
