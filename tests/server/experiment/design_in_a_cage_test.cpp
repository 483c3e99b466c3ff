// Lengths to the millisecond, keys, timers, quotas, contexts and cues, in a simulated cage.
#include "analysis/record/replay.hpp"
#include "server/dsp/uniform_draw.hpp"
#include "server/experiment_files/detector_file.hpp"
#include "server/record/record_writer.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/trials.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::design_in_a_cage_test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

struct Tone {
  double from_ms, ms, hz = 3000;
  int harmonics = 1;
};

class DesignInACage : public testing::Test {
 protected:
  /// The microphone is input 1, and the second input has the `clicks`.
  void live(const std::string& text, double seconds, const std::vector<Tone>& song,
            const std::vector<Tone>& clicks = {},
            const std::function<void(SimulatedDaemon&)>& script = {}) {
    setenv("TZ", "UTC", 1);  // NOLINT(concurrency-mt-unsafe)
    tzset();
    std::ignore = folder.write("bird.detector", detector_text(whistle_detector()));
    const Config config = experiment_config(folder, text);
    RecordWriter writer({folder / "records"}, WallTime(std::chrono::hours(++lives)), {});
    record = writer.folder();
    Simulation simulation = configured(config);
    simulation.record_sink = &writer;
    simulation.records = true;
    simulation.inputs = 2;
    simulation.policy.named["a"].apply(check_setting("mute", "both"));
    simulation.policy.named["a"].input_sound = 1;
    simulation.heard.resize(2 * std::lround(48000 * seconds));
    for (const Tone& tone : song) add(tone, 0.1, std::span(simulation.heard));
    for (const Tone& tone : clicks) add(tone, 0.5, std::span(simulation.heard).subspan(1));
    SimulatedDaemon daemon(simulation);
    if (script) script(daemon);
    daemon.run_until(seconds);
    daemon.shut_down();
    daemon.run_until(seconds + 0.1);
    left = daemon.left;
    right = daemon.right;
    errors = daemon.errors();
    announcements = daemon.announcements;
  }

  static void add(const Tone& tone, double level, std::span<float> frames) {
    for (std::size_t i = 0; static_cast<double>(i) < 48 * tone.ms; ++i) {
      for (int k = 1; k <= tone.harmonics; ++k)
        frames[2 * (std::lround(48 * tone.from_ms) + i)] += static_cast<float>(
            level / std::sqrt(tone.harmonics) *
            std::sin(2 * std::numbers::pi * k * tone.hz * static_cast<double>(i) / 48000));
    }
  }

  std::vector<double> each(const std::string& event, const std::string& key, double unit = 1) {
    std::vector<double> values;
    for (const auto& line : logged(record, event)) values.push_back(line.value(key, 0.0) / unit);
    return values;
  }
  std::vector<double> trials_ms() { return each("trial", "frame", 48); }

  const std::string noise = "duration_ms = 10\nalteration.mask_db = -20\n";
  Folder folder;
  int lives = 0;
  Path record;
  std::vector<float> left, right;
  std::string errors;
  std::vector<Message> announcements;
};

TEST_F(DesignInACage, LengthsAreRightToAMillisecondWithADetectorAndWithout) {
  std::vector<Tone> whistles;
  std::vector<Tone> stacks;
  std::vector<double> lengths;
  for (int i = 0; i < 12; ++i) {
    lengths.push_back(31 + 9.37 * i);
    whistles.push_back({100 + 200.13 * i, lengths.back(), whistle_hz[i % 3]});
    stacks.push_back({100 + 200.13 * i, lengths.back(), 500.0 + 110 * i, 1 + i % 6});
  }
  live(noise + "trigger = {detector = 'bird.detector', label = 'b', duration_below_ms = 1}", 2.7,
       whistles);
  EXPECT_THAT(each("rendition", "sung_ms"), Pointwise(DoubleNear(1), lengths));
  EXPECT_THAT(each("rendition", "level_db"), testing::Each(DoubleNear(-23, 0.5)));
  live(noise + "trigger.duration_below_ms = 1", 2.7, stacks);
  EXPECT_THAT(each("rendition", "sung_ms"), Pointwise(DoubleNear(1), lengths));
}

TEST_F(DesignInACage, ARuleOnLengthActsAsSoonAsItsAnswerIsKnown) {
  const std::vector<Tone> song{{100, 48}, {400, 90}};
  live(noise + "trigger.duration_above_ms = 50", 0.8, song);
  EXPECT_THAT(trials_ms(), ElementsAre(DoubleNear(452.5, 1)));
  live(noise + "trigger.duration_below_ms = 50", 0.8, song);
  EXPECT_THAT(trials_ms(), ElementsAre(DoubleNear(155, 1)));
  EXPECT_THAT(each("rendition", "threshold_ms"), ElementsAre(50, 50));
}

TEST_F(DesignInACage, APercentileOfLengthsOutlastsARestart) {
  const std::string text = noise + "trigger = {duration_below_percentile = 50, window = 3}";
  live(text, 0.8, {{100, 70}, {300, 50}, {500, 60}});
  EXPECT_THAT(trials_ms(), IsEmpty());
  live(text, 0.4, {{100, 55}});
  EXPECT_THAT(each("trial", "threshold_ms"), ElementsAre(DoubleNear(60, 1)));
}

TEST_F(DesignInACage, AKeyPlaysOnceAPressUpToItsQuotaWhichOutlastsARestart) {
  const std::string text =
      noise +
      "quota = 3\nhours = ['07:00-09:00', '10:00-11:00']\ntrigger = {on = 'input', input = 2}";
  live(text, 1, {}, {{0, 80}, {200, 2}, {220, 2}, {500, 400}});
  EXPECT_THAT(trials_ms(), Pointwise(DoubleNear(0.5), {205, 505}));
  live(text, 1.5, {}, {{100, 2}, {300, 2}, {1200, 2}}, [](SimulatedDaemon& daemon) {
    daemon.run_until(0.5);
    daemon.skip(7200);
  });
  EXPECT_THAT(trials_ms(), Pointwise(DoubleNear(0.5), {105, 1205}));
  EXPECT_EQ(logged(record, "trigger_ignored").size(), 1);
}

TEST_F(DesignInACage, PlaybackWaitsForAPauseAndGivesWayToSong) {
  std::vector<float> hiss(48000);
  for (std::size_t i = 0; i < hiss.size(); ++i)
    hiss[i] = static_cast<float>(uniform_draw(1, i) - 0.5) / 5;
  write_sound(folder / "tutor.wav", hiss, 48000);
  // The first playback shows that the microphone does not hear the loudspeaker.
  live(
      "until = 'stimulus'\nalteration.stimulus = 'tutor.wav'\ntrigger = {on = 'timer', every_s = "
      "2, during_song = 'wait'}",
      5.8, {{100, 60}, {3900, 60}, {4000, 60}, {5000, 60}, {5100, 60}, {5200, 60}});
  EXPECT_THAT(trials_ms(), Pointwise(DoubleNear(10), {2000, 4560}));
  EXPECT_NEAR(static_cast<double>(offset(left)) / 48, 5210, 10);
  EXPECT_EQ(logged(record, "stimulus_cut").size(), 1);
  const ReplayedRun again = replay(record).runs.at(0);
  EXPECT_GT(again.frames, 5 * 48000);
  EXPECT_EQ(again.differing, 0);
}

TEST_F(DesignInACage, ContextsChooseTheDirectionAndTheAlterationAndShowTheirCues) {
  live(R"(duration_ms = 10
      send_to = "localhost:9"
      context = [{name = "up", hours = "07:00-09:00", cue_output = 2}, {name = "down"}, {name = "female", on = "cue"}, {name = "door", input = 2}]
      trigger = [{context = "up", after_onset_ms = 20, pitch_below_hz = 2500}, {context = "down", after_onset_ms = 20, pitch_above_hz = 2500}]
      alteration = [{context = "up", mask_db = -20}, {context = "down", mask_db = -40}])",
       3.2,
       {{100, 60, 2000},
        {250, 60, 3000},
        {500, 60, 2000},
        {1300, 60, 2000},
        {1450, 60, 3000},
        {2300, 60, 3000},
        {2800, 60, 3000}},
       {{2700, 300}}, [](SimulatedDaemon& daemon) {
         daemon.run_until(0.2);
         daemon.skip(3600);
         daemon.run_until(2.2);
         daemon.send({"/voice/a/cue", {"female"}});
         daemon.send({"/voice/a/cue", {"femail"}});
         daemon.run_until(2.5);
         daemon.send({"/voice/a/cue", {"none"}});
       });
  std::vector<std::string> trials;
  for (const auto& line : logged(record, "trial"))
    trials.push_back(fmt::format("{} {:.2f}", line["context"].get<std::string>(),
                                 line["added"]["mask_rms"].get<double>()));
  EXPECT_THAT(trials, ElementsAre("up 0.10", "up 0.10", "down 0.01"));
  std::vector<std::string> told;
  for (const Message& message : announcements) {
    if (message.address == "/voice/a/context")
      told.push_back(std::get<std::string>(message.arguments[0]));
  }
  EXPECT_THAT(told, ElementsAre("up", "down", "female", "down", "door", "down", "none"));
  EXPECT_EQ(logged(record, "context").size(), told.size());
  EXPECT_EQ(logged(record, "rendition").at(5)["context"], "female");
  EXPECT_NEAR(decibels(right[24000]), -12, 0.01);
  EXPECT_NEAR(static_cast<double>(offset(right)) / 48, 1060, 10);
  EXPECT_THAT(errors, HasSubstr("did you mean 'female'"));
}

TEST_F(DesignInACage, DesignsThatCannotWorkAreRefused) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, const char*>>{
           {noise + "trigger = {duration_below_ms = 5, pitch_above_hz = 9}", "expected one rule"},
           {"until = 'syllable'\nalteration.mask_db = -20\ntrigger.level_below_db = -30",
            "would play nothing"},
           {noise + "trigger.every_s = 5", "and every_s together"},
           {noise + "trigger = {on = 'timer', every_s = 5, duration_below_ms = 9}",
            "no condition on the song"},
           {noise + "trigger.after_pattern = 'a+'", "need a detector"},
           {noise + "trigger.context = 'x'", "unknown context 'x'"},
           {noise + "context = [{name = 'x'}, {name = 'y'}]", "'y' would never be in force"},
           {noise + "context = {name = 'x', cue_output = 1}", "the voice's loudspeaker"},
           {noise + "context = {name = 'x', phases = [2]}", "from 1 to 1"},
           {"until = 'stimulus'\nalteration.mask_db = -20", "needs a stimulus"}}) {
    const std::string& own = text;
    EXPECT_THAT(complaint([&] { experiment_config(folder, own); }), HasSubstr(expected));
  }
}

}  // namespace
}  // namespace syrinx::test::design_in_a_cage_test
