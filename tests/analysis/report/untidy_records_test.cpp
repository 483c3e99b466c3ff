// Records as they come from a lab: with several experiments, wrong clocks, copies and faults.
#include <fstream>

#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::untidy_records_test {
namespace {

namespace fs = std::filesystem;
using testing::Contains;
using testing::Each;

class UntidyRecords : public ReportedDays {
 protected:
  /// The baseline is the first day's four renditions.
  Config design(const char* rule = "pitch_below_hz = 4000") {
    return experiment_config(
        folder, fmt::format("duration_ms = 5\nalteration.mask_db = -30\n"
                            "trigger = {{after_onset_ms = 30, {}}}\n"
                            "phase = [{{kind = 'baseline', trials = 4}}, {{kind = 'hold'}}]",
                            rule));
  }
  static Signal song_at(double cents) {
    return whistled("bb bb", [=](int number) { return cents + (number % 2 == 0 ? 2 : -2); });
  }
  void live(const Config& config, int first_day, const std::vector<double>& cents) {
    for (std::size_t i = 0; i < cents.size(); ++i)
      live_a_day(config, first_day + static_cast<int>(i), song_at(cents[i]));
  }
  static double last_cents(const ExperimentResult& result) {
    return result.targets.at(0).second.last()->change.mean;
  }
  std::vector<std::string> caveats() { return report().at(0).caveats; }
};

TEST_F(UntidyRecords, TwoExperimentsOnOneBirdStayApart) {
  for (const auto& [second_rule, reason] :
       {std::pair{"pitch_above_hz = 2000", "its rule is another"},
        {"pitch_below_hz = 4000", "its schedule was started again"}}) {
    fs::remove_all(folder / "records");
    fs::remove(folder / "rig.a.state.json");
    live(design(), 0, {0, 10, 20, 30});
    fs::remove(folder / "rig.a.state.json");
    live(design(second_rule), 4, {30, 20, 10, 0});
    const std::vector<ExperimentResult> results = report();
    ASSERT_EQ(results.size(), 2);
    EXPECT_NEAR(results[0].targets.at(0).second.drifts.at(0).a_day.mean, 10, 0.5);
    EXPECT_NEAR(results[1].targets.at(0).second.drifts.at(0).a_day.mean, -10, 0.5);
    EXPECT_EQ(results[1].why_new, reason);
  }
}

TEST_F(UntidyRecords, AThresholdThatIsMovedByHandIsStillOneExperiment) {
  live(design(), 0, {0, 10});
  live(design("pitch_below_hz = 4100"), 2, {20});
  ASSERT_EQ(report().size(), 1);
  EXPECT_THAT(caveats(), Contains(HasSubstr("pitch_below_hz became 4100")));
}

TEST_F(UntidyRecords, AStartWithTheClockYearsOutMovesNoBaseline) {
  live(design(), 0, {0, 30});
  live(design(), -2900, {60});
  live(design(), 3, {60});
  ASSERT_EQ(report().size(), 1);
  EXPECT_NEAR(last_cents(report()[0]), 60, 1);
  EXPECT_THAT(damage, ElementsAre(HasSubstr("the computer's clock was wrong")));
}

TEST_F(UntidyRecords, CopiesAndCompressionChangeNothing) {
  live(design(), 0, {0, 30, 60});
  const auto expect_whole = [&](const std::vector<std::string>& folders) {
    const ExperimentResult result = report(folders).at(0);
    EXPECT_EQ(result.trials, 12);
    EXPECT_NEAR(last_cents(result), 60, 1);
  };
  fs::copy(folder / "records", folder / "backup", fs::copy_options::recursive);
  const Path partial = folder / "backup" / fs::relative(logs[2], folder / "records");
  fs::resize_file(partial, read_text(partial).find(R"({"event":"trial")"));
  expect_whole({folder / "backup", folder / "records"});
  EXPECT_THAT(damage, AllOf(testing::SizeIs(3), Each(HasSubstr("is a copy of"))));

  fs::copy(logs[1], logs[1].parent_path() / "log-000001 (conflicted copy).jsonl");
  fs::copy(logs[1], logs[1].parent_path() / "log-000001.sync-conflict-20270116.jsonl");
  ASSERT_EQ(run({"gzip", logs[0]}).code, 0);
  ASSERT_EQ(run({"xz", logs[2]}).code, 0);
  expect_whole({});
  EXPECT_THAT(damage, AllOf(testing::SizeIs(2), Each(HasSubstr("was left out"))));
}

TEST_F(UntidyRecords, AnEmptiedLogIsNamedAndABadTimeCostsNothing) {
  live(design(), 0, {0, 30, 60});
  fs::resize_file(logs[1], 0);
  std::string text = read_text(logs[2]);
  text.replace(text.find("2027", text.find(R"({"event":"rendition")")), 4, "20x7");
  std::ofstream(logs[2]) << text;
  EXPECT_EQ(report().at(0).renditions, 8);
  EXPECT_THAT(damage,
              testing::UnorderedElementsAre(HasSubstr("is empty"), HasSubstr("expected a time")));
}

TEST_F(UntidyRecords, AnOrderlyRecordHasNoCaveat) {
  live_a_day(design(), 0, song_at(0), {.script = [](SimulatedDaemon& daemon) {
               daemon.run_until(0.5);
               daemon.send({"/voice/a/stop", {}});
               daemon.send({"/voice/a/resume", {}});
             }});
  EXPECT_THAT(caveats(), IsEmpty());
}

TEST_F(UntidyRecords, AStopThatWasNeverResumedIsTold) {
  live_a_day(design(), 0, song_at(0) + steady("sound", {0}, 3, 48000),
             {.script = [](SimulatedDaemon& daemon) {
               daemon.run_until(0.5);
               daemon.send({"/voice/a/stop", {}});
             }});
  EXPECT_THAT(caveats(), ElementsAre(HasSubstr("was stopped, and the experiment was never resumed"),
                                     HasSubstr("is paused")));
}

TEST_F(UntidyRecords, AMicrophoneThatDiedIsTold) {
  live_a_day(design(), 0, song_at(0) + steady("sound", {0}, 11, 48000) + song_at(0));
  EXPECT_THAT(caveats(), Contains(HasSubstr("its input died, for 11.1 s")));
}

TEST_F(UntidyRecords, ALogThatIsCutOffIsTold) {
  live(design(), 0, {0});
  fs::resize_file(logs[0], read_text(logs[0]).find(R"({"event":"close")"));
  EXPECT_THAT(caveats(), ElementsAre(HasSubstr("the record breaks off")));
}

TEST_F(UntidyRecords, AFreezeIsTold) {
  live_a_day(design(), 0, song_at(0), {.edit = [](LogLine& line) {
               if (line.frame > 24000) line.time += std::chrono::seconds(30);
             }});
  EXPECT_THAT(caveats(), Contains(HasSubstr("froze, for 30.0 s")));
}

TEST_F(UntidyRecords, ABirdThatWasNeverHeardIsTold) {
  live_a_day(design(), 0, steady("sound", {0}, 1, 48000));
  EXPECT_THAT(caveats(), ElementsAre("The bird was never heard."));
}

TEST_F(UntidyRecords, TheDoseHasNoiseSetByHandAndNoneThatWasUnheard) {
  live_a_day(design("pitch_below_hz = 100"), 0, song_at(0), {.script = [](SimulatedDaemon& daemon) {
               daemon.send_for(0.1, {{"/voice/a/set", {"mask_db", -30}}});
               daemon.send_for(0.6, {{"/voice/a/set", {"output", "none"}}});
             }});
  report();
  const std::string page = read_text(folder / "report/report.html");
  EXPECT_THAT(page.substr(page.find("noise (s)"), 260), HasSubstr("<td>0.50</td><td>-30.0</td>"));
}

}  // namespace
}  // namespace syrinx::test::untidy_records_test
