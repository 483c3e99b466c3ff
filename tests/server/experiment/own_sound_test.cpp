// A daemon whose microphone hears its own loudspeaker.
#include <random>

#include "analysis/record/replay.hpp"
#include "server/experiment/experiment_watch.hpp"
#include "server/experiment_files/detector_file.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::own_sound_test {
namespace {

using nlohmann::json;

Signal in_a_hiss(Signal sound, unsigned seed = 1) {
  std::mt19937 random(seed);
  std::normal_distribution<float> hiss(0, 1e-4F);
  for (float& sample : sound.samples) sample += hiss(random);
  return sound;
}

class OwnLoudspeaker : public ReportedDays {
 protected:
  OwnLoudspeaker() {
    std::ignore = folder.write("bird.detector", detector_text(whistle_detector()));
    const Signal note = in_a_hiss(whistled("b"), 2);
    write_sound(folder / "b.wav", Wave(note.samples).subspan(1920, 2880), 48000);
  }

  Config muted(const std::string& experiment) {
    return experiment_config(folder, experiment + "\n[voice.a]\nmute = 'both'");
  }

  /// The lines of that event, in a new day's record.
  std::vector<json> lived(const Config& config, const Signal& song,
                          const std::vector<AcousticPath>& room,
                          const std::string& event = "trial") {
    live_a_day(config, static_cast<int>(logs.size()), in_a_hiss(song), {.room = room});
    return last(event);
  }
  std::vector<json> last(const std::string& event) {
    return logged(logs.back().parent_path(), event);
  }

  const std::string on_b = "trigger = {detector = 'bird.detector', label = 'b'}\n";
};

TEST_F(OwnLoudspeaker, APlayedSyllableStartsNoTrialAndIsNotTheBirds) {
  for (const std::string& trigger : {on_b, std::string("trigger.level_db = -50\n")}) {
    const Config config = muted(trigger + "duration_ms = 10\nalteration.stimulus = 'b.wav'");
    for (const auto& [ms, db] : {std::pair{70, 6}, {180, -6}}) {
      SCOPED_TRACE(trigger + std::to_string(ms));
      EXPECT_EQ(lived(config, whistled("b b "), box(ms, db)).size(), 2);
      EXPECT_EQ(last("rendition").size(), 2);
    }
  }
  const ReplayedRun run = replay(logs.front().parent_path()).runs.at(0);
  EXPECT_EQ(run.renditions.value_or(ReplayedRenditions{}).logged, 2);
  EXPECT_EQ(run.renditions.value_or(ReplayedRenditions{}).differing, 0);
}

TEST_F(OwnLoudspeaker, NoiseKeepsNoBoutGoing) {
  const Config config =
      muted("until = 'bout'\nalteration.mask_db = -20\ntrigger.bout_gap_ms = 200");
  for (const int db : {-20, 0}) {
    const std::vector<json> ends = lived(config, whistled("ab  "), box(12, db), "trial_end");
    ASSERT_EQ(ends.size(), 1) << db;
    EXPECT_LT(ends[0]["frame"], 48 * (200 + 200 + 20)) << db;
  }
}

TEST_F(OwnLoudspeaker, ASyllableThatOutlastsItsNoiseGetsNoSecondTrial) {
  const Signal note =
      steady("sound", {0}, 0.3, 48000) +
      sampled("sound", {[](double t) { return 0.03 * std::sin(15000 * t); }}, 0.25, 48000);
  EXPECT_EQ(lived(muted("duration_ms = 30\nalteration.mask_db = -20"),
                  note + note + steady("sound", {0}, 0.1, 48000), box(8, 0))
                .size(),
            2);
}

TEST_F(OwnLoudspeaker, TheReportRestsNothingOnWhatNoiseCovered) {
  const Config config = muted(
      "trigger = {detector = 'bird.detector', label = 'a'}\nduration_ms = 130\nalteration.mask_db "
      "= -24");
  lived(config, whistled("abcccb abcccb abcccb "), box(10.25, -6));
  report();
  EXPECT_EQ(rows_of("renditions.csv").size(), 15);  // The noise hides the b after each a.
  const auto trials = rows_of("trials.csv");
  ASSERT_EQ(trials.size(), 3);
  for (auto row : trials) {
    EXPECT_EQ(row["loop_ms"], "10.25");
    EXPECT_NEAR(std::stod(row["heard_db"]), -30, 1);
  }
  const std::string page = read_text(folder / "report/report.html");
  EXPECT_THAT(page, testing::ContainsRegex(
                        ">a</td><td[^>]*>3</td>(<td[^>]*></td>)+<td[^>]*>too many to tell"));
  EXPECT_THAT(page, HasSubstr("0.667"));
  EXPECT_THAT(page, HasSubstr("was 10.25 ms"));
}

TEST_F(OwnLoudspeaker, APitchUnderNoiseIsNotJudged) {
  const Config config = muted(
      "trigger = {detector = 'bird.detector', label = 'b', pitch_below_hz = 4000}\nduration_ms = "
      "30\nalteration.mask_db = -24");
  EXPECT_EQ(lived(config, whistled("b bb "), box(88, -10)).size(), 2);
  report();
  EXPECT_EQ(rows_of("renditions.csv").at(1)["masked"], "0");
  EXPECT_EQ(rows_of("renditions.csv").at(2)["masked"], "1");
  EXPECT_EQ(lived(config, whistled("b bb "), {}).size(), 3);
  EXPECT_FALSE(last("trial_heard").at(0).contains("loop_ms"));
}

TEST_F(OwnLoudspeaker, AnotherCageThatHearsATrialIsNamed) {
  const Config config = experiment_config(folder, R"(duration_ms = 30
      alteration.mask_db = -20
      [voice.a]
      input_sound = 1
      mute = 'both'
      [voice.b]
      input_sound = 2
      output = 2
      mute = 'both'
      experiment = {duration_ms = 30, alteration.mask_db = -20, trigger.on = 'osc'})");
  for (const bool leaks : {false, true}) {
    Simulation simulation = configured(config);
    simulation.inputs = 2;
    simulation.room = box(5, -6);
    if (leaks) simulation.room.push_back({0, 1, 400, 0.003});
    const Signal song = in_a_hiss(whistled(" a "));
    const Signal quiet = in_a_hiss(whistled("   "), 3);
    for (std::size_t i = 0; i < song.frames(); ++i)
      simulation.heard.insert(simulation.heard.end(), {song.samples[i], quiet.samples[i]});
    SimulatedDaemon daemon(simulation);
    daemon.run_until(song.seconds());
    EXPECT_EQ(daemon.status()["voices"][0]
                  .value("warning", "")
                  .starts_with("the microphone of voice b hears"),
              leaks);
  }
}

TEST(LoopWatch, WarnsOnceOfASilenceOrAMoveButNotOfOneOddTrial) {
  LoopWatch watch;
  const auto warnings_in = [&](int trials, const event::TrialHeard& heard) {
    int count = 0;
    for (int i = 0; i < trials; ++i) count += watch.add(heard) ? 1 : 0;
    return count;
  };
  const event::TrialHeard usual{1, 12, -30, -6};
  EXPECT_EQ(warnings_in(9, {1}) + warnings_in(9, usual) + warnings_in(2, {1, 40, -10, 14}) +
                warnings_in(4, {1}),
            0);
  for (const auto& [heard, words] : std::vector<std::pair<event::TrialHeard, std::string>>{
           {{1}, "has stopped hearing"},
           {{1, 14, -30, -6}, "from 12.0 to 14.0 ms"},
           {{1, 12, -40, -16}, "by -10 dB"}}) {
    warnings_in(9, usual);
    EXPECT_EQ(watch.warning(), "");
    EXPECT_EQ(warnings_in(9, heard), 1);
    EXPECT_THAT(watch.warning(), HasSubstr(words));
  }
}

}  // namespace
}  // namespace syrinx::test::own_sound_test
