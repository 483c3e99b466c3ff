// Triggers, trials and schedules.
#include <random>

#include "server/record/record_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"
#include "tests/support/songs.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::experiment_test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

struct Rehearsal final : EngineSink {
  Rehearsal(const std::string& text, const Signal& song) {
    const Config config = experiment_config(Folder(), text);
    Experiment experiment(*config.experiments.at("a"), 48000);
    OfflineVoice offline({}, song.rate, 48000, supported_kernels().front(), {&experiment, this});
    std::ranges::copy(offline.render(song), std::back_inserter(sound));
  }

  void on_event(Slot /*voice*/, const Event& event) override {
    if (const auto* trial = std::get_if<event::Trial>(&event.what)) {
      trials.push_back(*trial);
      times_ms.push_back(static_cast<double>(event.at) / 48);
    }
  }

  template <class Field>
  [[nodiscard]] std::vector<double> each(Field field) const {
    std::vector<double> values(trials.size());
    std::ranges::transform(trials, values.begin(), field);
    return values;
  }

  std::vector<event::Trial> trials;
  std::vector<double> times_ms;
  std::vector<float> sound;
};

std::string noise_with(const char* more) {
  return std::string("duration_ms = 10\nalteration.mask_db = -20\n") + more;
}

auto soon_after(std::vector<double> times_ms) {
  for (double& ms : times_ms) ms += 0.5;
  return Pointwise(DoubleNear(0.5), times_ms);
}

TEST(Trigger, ActsWithinAMillisecondOfATimeAfterAnOnset) {
  const Signal song = syllables({3000, 700, 2000});
  const Rehearsal run(noise_with("trigger.after_onset_ms = 25"), song);
  EXPECT_THAT(run.times_ms, soon_after({65, 165, 265}));
  const auto first = std::ranges::mismatch(run.sound, sung(song)).in1 - run.sound.begin();
  EXPECT_THAT(first, AllOf(testing::Ge(65 * 48), testing::Le(66 * 48)));
  EXPECT_THAT(Rehearsal(noise_with("trigger.after_onset_ms = 70"), song).trials, IsEmpty());
}

TEST(Trigger, ActsWithinAMillisecondOfAPitchCrossingItsThreshold) {
  const auto rising = [](double t) { return t < 0.05 ? 0 : 2000 + 10000 * (t - 0.05); };
  const Signal sweep = sampled("pitch", {rising}, 0.2, 48000);
  EXPECT_THAT(Rehearsal(noise_with("trigger.pitch_above_hz = 2703"), sweep).times_ms,
              soon_after({120.3}));
  EXPECT_THAT(Rehearsal(noise_with("trigger = {pitch_below_hz = 2500, min_hz = 1000}"),
                        syllables({3000, 700, 2000}))
                  .times_ms,
              soon_after({240}));
}

TEST(Trigger, CountsSyllablesAfreshInEachBout) {
  const Rehearsal run(noise_with("trigger.syllable = 2"),
                      syllables({900, 900, 900, 0, 900, 0, 900, 900}));
  EXPECT_THAT(run.times_ms, soon_after({140, 1740}));
  EXPECT_THAT(run.each(&event::Trial::bout), ElementsAre(1, 3));
}

TEST(Trigger, RunningPercentileFollowsTheBird) {
  std::mt19937 random(1);
  std::vector<float> pitches(90);
  for (std::size_t i = 0; i < pitches.size(); ++i)
    pitches[i] =
        static_cast<float>(2000 + 3 * i + 4 * (random() % 50)) + 0.01F * static_cast<float>(i);
  std::vector<double> expected;
  for (std::size_t i = 20; i < pitches.size(); ++i) {
    std::vector<float> last(&pitches[i - std::min<std::size_t>(i, 31)], &pitches[i]);
    std::ranges::sort(last);
    if (pitches[i] < last[std::lround(0.7 * static_cast<double>(last.size() - 1))])
      expected.push_back(static_cast<double>(i + 1));
  }
  ASSERT_GT(expected.size(), 20);
  const Rehearsal run(
      noise_with("trigger = {after_onset_ms = 20, pitch_below_percentile = 70, window = 31}"),
      syllables(pitches));
  EXPECT_EQ(run.each(&event::Trial::syllable), expected);
}

TEST(Trial, WaitsOutItsRefractoryPeriod) {
  EXPECT_THAT(
      Rehearsal(noise_with("refractory_ms = 150"), syllables({900, 900, 900, 900, 900})).times_ms,
      soon_after({40, 240, 440}));
}

TEST(Trial, LeavesNothingBehindForTheNext) {
  const Signal song = syllables({3000, 800, 0, 3000, 800});
  const Rehearsal run(R"(duration_ms = 130
      refractory_ms = 50
      alteration = {shift_cents = 200, delay_ms = 40, gain_db = 3, beta_offset = -0.1, alpha_offset = -0.02, trachea_cm = 3, mask_db = -30}
      trigger.syllable = 1
      phase = [{kind = "hold", trials = 1}, {kind = "washout"}])",
                      song);
  const std::vector<float> plain = sung(song);
  ASSERT_EQ(run.trials.size(), 2);
  double during = 0;
  double after = 0;
  for (std::size_t i = 0; i < plain.size(); ++i) {
    double& difference = i < std::size_t{300} * 48 ? during : after;
    difference = std::max<double>(difference, std::abs(run.sound[i] - plain[i]));
  }
  EXPECT_GT(during, 0.05);
  EXPECT_LT(after, 1e-4);
}

TEST(Trial, LastsToTheEndOfItsSyllableOrBout) {
  for (const auto& [until, end_ms] : {std::pair{"syllable", 105.0}, {"bout", 600.0}}) {
    const Rehearsal run(
        fmt::format("until = '{}'\nalteration.mask_db = -20\ntrigger = {{syllable = 1}}", until),
        syllables({900, 0, 0}));
    EXPECT_NEAR(static_cast<double>(offset(run.sound)) / 48, end_ms + 5, 2) << until;
  }
}

TEST(Trial, SameSeedGivesTheSameTrials) {
  const auto draws = [](int seed) {
    const Rehearsal run(
        fmt::format("duration_ms = 1\nseed = {}\ncatch_share = 0.25\ntrigger.gap_ms = 1\n"
                    "alteration = [{{gain_db = -1}}, {{gain_db = -2}}]",
                    seed),
        sampled("pitch", {[](double t) { return std::lround(1000 * t) % 5 < 2 ? 3000 : 0; }}, 3,
                1000));
    return run.each([](const event::Trial& trial) { return trial.added.gain_db; });
  };
  const std::vector<double> first = draws(1);
  ASSERT_EQ(first.size(), 600);
  EXPECT_EQ(first, draws(1));
  EXPECT_NE(first, draws(2));
  for (const auto& [gain_db, expected] : {std::pair{0, 150}, {-1, 225}, {-2, 225}})
    EXPECT_NEAR(static_cast<int>(std::ranges::count(first, gain_db)), expected, 36);
}

TEST(Schedule, GoesByTrialsOrByTheClockAndThenEnds) {
  const Signal song = syllables(std::vector<float>(11, 2000));
  const auto cents_of = [](const event::Trial& trial) { return trial.added.shift_cents; };
  const std::string shift = "duration_ms = 10\nalteration.shift_cents = 100\n";
  EXPECT_THAT(
      Rehearsal(
          shift +
              R"(phase = [{kind = "baseline", trials = 2}, {kind = "ramp", trials = 4}, {kind = "hold", trials = 2}, {kind = "washout", trials = 1}])",
          song)
          .each(cents_of),
      ElementsAre(0, 0, 25, 50, 75, 100, 100, 100, 0));
  EXPECT_THAT(
      Rehearsal(
          shift +
              R"(phase = [{kind = "baseline", seconds = 0.2}, {kind = "ramp", seconds = 0.4, strength = 0.5}, {kind = "hold"}])",
          song)
          .each(cents_of),
      Pointwise(DoubleNear(0.2), std::vector<double>{0, 0, 5, 17.5, 30, 42.5, 50, 50, 50, 50, 50}));
}

class LiveExperiment : public testing::Test {
 protected:
  /// Streams it in blocks of 10 ms, from 0.1 s on.
  static void stream(SimulatedDaemon& daemon, const Signal& song) {
    for (std::size_t ms = 0; ms < song.frames(); ms += 10) {
      daemon.run_until(0.1 + static_cast<double>(ms) / 1000);
      daemon.send(block("/voice/a/stream", song.slice(ms, 10), static_cast<std::int64_t>(ms)));
    }
  }

  Folder folder;
};

TEST_F(LiveExperiment, CarriesOnAfterARestartAsIfThereHadBeenNone) {
  const Config config = experiment_config(folder, R"(duration_ms = 10
      catch_share = 0.3
      send_to = "localhost:9"
      alteration.shift_cents = 100
      trigger = {after_onset_ms = 10, pitch_above_percentile = 0, window = 3}
      phase = [{kind = "baseline", trials = 2}, {kind = "ramp", trials = 8}, {kind = "hold"}])");
  const auto session = [&](const std::vector<float>& pitches) {
    RecordWriter writer({}, {}, {});
    Simulation simulation = configured(config);
    simulation.record_sink = &writer;
    SimulatedDaemon daemon(simulation);
    stream(daemon, syllables(pitches));
    daemon.shut_down();
    daemon.run_until(syllables(pitches).seconds() + 1);
    std::vector<std::string> trials;
    for (const Message& message : daemon.announcements) {
      const std::vector<Argument>& values = message.arguments;
      if (message.address == "/voice/a/trial")
        trials.push_back(fmt::format("{} {} {} {}", std::get<0>(values[0]),
                                     std::get<std::string>(values[2]), std::get<float>(values[3]),
                                     std::get<0>(values[4])));
    }
    return trials;
  };
  const std::vector<std::string> whole =
      session({900, 910, 920, 930, 940, 950, 960, 800, 970, 980, 990, 995});
  ASSERT_EQ(whole.size(), 8);
  std::filesystem::remove(folder / "rig.a.state.json");
  std::vector<std::string> parts = session({900, 910, 920, 930, 940, 950, 960});
  std::ranges::copy(session({800, 970, 980, 990, 995}), std::back_inserter(parts));
  EXPECT_EQ(parts, whole);

  std::string state = read_text(folder / "rig.a.state.json");
  std::ignore = folder.write("rig.a.state.json", state.replace(state.find("ramp"), 4, "hold"));
  EXPECT_THAT(complaint([&] { session({}); }),
              HasSubstr("the schedule is now 'a: baseline ramp hold'"));
  std::filesystem::remove(folder / "rig.a.state.json.backup");
  std::ignore = folder.write("rig.a.state.json", "{\"format\":1,");
  EXPECT_THAT(complaint([&] { session({}); }),
              HasSubstr("rig.a.state.json: expected the state of an experiment"));
}

TEST_F(LiveExperiment, ClockCarriesOnAfterARestart) {
  const Config config = experiment_config(
      folder, noise_with(R"(phase = [{kind = "baseline", seconds = 1.5}, {kind = "hold"}])"));
  for (const char* expected : {"baseline", "hold"}) {
    RecordWriter writer({}, {}, {});
    Simulation simulation = configured(config);
    simulation.record_sink = &writer;
    SimulatedDaemon daemon(simulation);
    daemon.run_until(1.1);
    EXPECT_EQ(daemon.status()["voices"][0]["experiment"]["kind"], expected);
    daemon.shut_down();
    daemon.run_until(1.2);
  }
}

TEST_F(LiveExperiment, MessageStartsATrialAtItsTimetagWithAPulseAndAnAnnouncement) {
  const Config config = experiment_config(
      folder,
      noise_with("trigger.on = 'osc'\npulse_output = 2\nsend_to = '[::1]:27020'\nttl_line = 3"));
  SimulatedDaemon daemon(configured(config));
  daemon.send_for(4807 / 48000.0, {{"/voice/a/trigger", {}}});
  daemon.run_until(0.2);
  daemon.send({"/voice/a/trigger", {0}});
  daemon.send({"/voice/b/trigger", {}});
  daemon.run_until(0.3);
  EXPECT_EQ(onset(daemon.right), 4807);
  EXPECT_EQ(offset(daemon.right), 4807 + 240);
  EXPECT_NEAR(decibels(daemon.right[4900]), -6, 0.01);
  EXPECT_EQ(peak(Wave(daemon.left).first(4807)), 0);
  EXPECT_LT(onset(daemon.left), 4807 + 48);
  std::vector<std::string> heard;
  heard.reserve(daemon.announcements.size());
  for (const Message& message : daemon.announcements)
    heard.push_back(fmt::format("{} {} {}", message.address, std::get<0>(message.arguments[0]),
                                std::get<0>(message.arguments[1])));
  EXPECT_THAT(heard, ElementsAre("/voice/a/phase 1 0", "/ttl 3 1", "/voice/a/trial 1 4807",
                                 "/ttl 3 0", "/voice/a/trial_end 1 5287"));
  EXPECT_THAT(daemon.errors(), HasSubstr("expected a voice whose experiment"));
  daemon.send({"/voice/b/set", {"output", "all"}});
  EXPECT_THAT(daemon.errors(), HasSubstr("channel 2 carries the pulses"));
  daemon.send({"/server/stop", {}});
  EXPECT_EQ(daemon.status()["stopped_experiments"][0], "a");
}

TEST_F(LiveExperiment, NoVoiceStartsOnItsPulses) {
  const Config config = experiment_config(folder, noise_with("pulse_output = 2"));
  Simulation simulation = configured(config);
  simulation.policy.defaults.output = 3;
  EXPECT_EQ(simulation.policy.configured("guest").output, 3);
  simulation.policy.defaults.output = 2;
  EXPECT_EQ(simulation.policy.configured("guest").output, no_output);
}

TEST_F(LiveExperiment, RunsOnRenderedBlocksIfItIsAskedTo) {
  const std::string text = noise_with("clock = 'render'");
  const Config config = experiment_config(folder, text);
  SimulatedDaemon daemon(configured(config));
  const Signal song = syllables({900, 3000});
  for (std::size_t ms = 0; ms < song.frames(); ms += 7)
    daemon.send(block("/voice/a/render", song.slice(ms, 7), static_cast<std::int64_t>(ms)));
  EXPECT_TRUE(daemon.audio() == Rehearsal(text, song).sound);
  EXPECT_EQ(daemon.status()["voices"][0]["experiment"]["trials"], 2);
}

TEST_F(LiveExperiment, MistakesInADesignNameTheirLine) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, const char*>>{
           {noise_with("refactory_ms = 3"),
            "rig.toml:4: unknown key 'refactory_ms'; did you mean 'refractory_ms'"},
           {noise_with("catch_share = 10"),
            "rig.toml:4: catch_share: expected a number from 0 to 1"},
           {noise_with("catch_share = nan"), "catch_share: expected a number"},
           {noise_with("trigger.pitch_below_percentile = 50"), "needs after_onset_ms"},
           {noise_with("phase = [{kind = 'baseline'}, {kind = 'hold'}]"), "expected a length"},
           {noise_with("pulse_output = 1"), "the voice's own loudspeaker"},
           {noise_with("until = 'bout'"), "either duration_ms, or until"},
           {"duration_ms = 5\nalteration.gamma = 3", "rig.toml:3: unknown key 'gamma'"},
           {"duration_ms = 5\nalteration.delay_ms = 900",
            "rig.toml:3: delay_ms: expected 0 to 500 ms"},
           {"duration_ms = 5\nalteration = [{delay_ms = 90}, {shift_cents = 1}]",
            "refractory_ms of 100 or more"},
           {"duration_ms = 5\nalteration = {delay_ms = 90, shift_cents = 1}",
            "no longer than its delay"},
           {"duration_ms = 5\nalteration.mask_db = -7", "cut down by ceiling_db"},
           {"duration_ms = 5", "expected an alteration"}}) {
    const std::string& own = text;
    EXPECT_THAT(complaint([&] { experiment_config(folder, own); }), HasSubstr(expected));
  }
}

}  // namespace
}  // namespace syrinx::test::experiment_test
