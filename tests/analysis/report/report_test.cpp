// From a simulated bird, through the daemon and its record, to the report.
#include <fstream>
#include <random>

#include "analysis/report/song_export.hpp"
#include "analysis/syllables/label_file.hpp"
#include "server/experiment_files/detector_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::report_test {
namespace {

class BirdReport : public ReportedDays {
 protected:
  /// The daemon is started afresh each day. A day has 8 targets, and the baseline ends with the
  /// third.
  void live(int days, double cents_a_day) {
    DetectorModel detector = whistle_detector();
    detector.kinds[2].label = "=<i>";
    std::ignore = folder.write("bird.detector", detector_text(detector));
    const Config config = experiment_config(folder, R"(duration_ms = 10
        catch_share = 0.25
        alteration.mask_db = -20
        trigger = {detector = 'bird.detector', label = 'b', pitch_below_hz = 3060}
        phase = [{kind = "baseline", trials = 24}, {kind = "hold"}])");
    std::mt19937 random(1);
    std::normal_distribution<double> normal;
    for (int day = 0; day < days; ++day) {
      const double today = cents_a_day * std::max(day - 2, 0) + 3 * normal(random);
      double bout = 0;
      const Signal song = whistled("abbc abbc abbc abbc", [&](int number) {
        if (number % 2 == 0) bout = 6 * normal(random);
        return today + bout + 5 * normal(random);
      });
      live_a_day(config, day, song, {.gain_db = day < 5 ? -60.0 : -66.0});
    }
  }
};

TEST_F(BirdReport, CoversTheDriftOfABirdThatLearns) {
  live(10, 8);
  const ExperimentResult bird = report().at(0);
  EXPECT_EQ(bird.days.size(), 10);
  EXPECT_EQ(bird.renditions, 160);
  const PitchCourse& course = bird.targets.at(0).second;
  const auto covers = [](Estimate estimate, double truth) {
    return 0 < estimate.low && estimate.low < truth && truth < estimate.high;
  };
  EXPECT_TRUE(covers(course.points.back().change, 56)) << course.summary();
  EXPECT_TRUE(covers(course.drifts.at(0).a_day, 8)) << course.summary();
  EXPECT_THAT(bird.caveats,
              testing::Contains("The experiment did not run for 216.0 hours in all."));
  EXPECT_THAT(bird.caveats, testing::Contains(HasSubstr("settings/gain_db became -66")));
  EXPECT_THAT(damage, testing::IsEmpty());
}

TEST_F(BirdReport, ShowsNothingForABirdThatDoesNot) {
  live(10, 0);
  const PitchCourse course = report().at(0).targets.at(0).second;
  for (const Estimate estimate : {course.points.back().change, course.drifts.at(0).a_day})
    EXPECT_LT(estimate.low * estimate.high, 0) << course.summary();
}

TEST_F(BirdReport, RowsPointAtTheirSoundAndNamesStayText) {
  live(4, 0);
  std::ofstream(logs.back(), std::ios::app) << R"({"event":"trial"})"
                                               "\ngarbled\n{\"event\":\"rendi";
  EXPECT_EQ(report().at(0).trials, 32);
  EXPECT_THAT(damage, ElementsAre(HasSubstr("2 lines left out")));

  int hits = 0;
  for (auto& row : rows_of("trials.csv")) {
    const auto sound = [&](const std::string& track, double from_s, double seconds) {
      return SoundPlace{row[track + "_file"], std::stol(row[track + "_frame"]), 48000, 1}.read(
          from_s, seconds);
    };
    EXPECT_NEAR(cents(pitch_hz(sound("sung", -0.015, 0.04), 48000), std::stod(row["pitch_hz"])), 0,
                2);
    EXPECT_EQ(rms(sound("heard", 0, 0.012)) > 0.01, row["hit"] == "1");
    EXPECT_EQ(row["duration_ms"], "10.00");
    hits += row["hit"] == "1" ? 1 : 0;
  }
  EXPECT_GT(hits, 3);
  EXPECT_EQ(rows_of("renditions.csv").at(3)["label"], "'=<i>");
  const std::string page = read_text(folder / "report/report.html");
  EXPECT_THAT(page, testing::Not(HasSubstr("<i>")));
  // The baseline ends at its 24th b, so 11 of the 23 before it lead to c, and 12 to another b.
  EXPECT_THAT(page,
              HasSubstr("<tr><td>b</td><td>23</td><td>0.478</td><td>0.522</td><td></td></tr>"));
  EXPECT_THAT(page, HasSubstr("below 3060 Hz. A trial applied noise at -20.0 dBFS RMS, for 10 ms"));
  EXPECT_THAT(read_text(folder / "report/figures/a-b-pitch.svg"), HasSubstr("</svg>"));
}

TEST_F(BirdReport, ReadsTheFirstReleasesRecord) {
  const ExperimentResult bird = report({SOURCE_FOLDER "/tests/releases/0.1.0/record"}).at(0);
  EXPECT_EQ(bird.trials, 10);
  auto row = rows_of("renditions.csv").at(0);
  const SoundPlace heard{row["heard_file"], std::stol(row["heard_frame"]), 16000, 1};
  EXPECT_EQ(row["sung_file"], "");  // It was sent pitches, and no sound.
  EXPECT_EQ(row["pitch_hz"], "2399.96");
  EXPECT_NEAR(cents(pitch_hz(heard.read(0, 0.02), 48000), 2400), 0, 10);
}

TEST_F(BirdReport, DrawsOnlyWhatItCanStandBy) {
  live(5, 0);
  report();
  const Path figures = folder / "report/figures";
  EXPECT_FALSE(exists(figures / "a-b-catch.svg"));  // They are drawn from those that met the rule.
  EXPECT_TRUE(exists(figures / "a-b-pitch.svg"));
  EXPECT_THAT(read_text(folder / "report/report.html"), HasSubstr("with its 95% interval"));

  std::ignore = folder.write("report/figures/mine.svg", "");
  report({logs.front().parent_path()});
  EXPECT_THAT(read_text(folder / "report/report.html"), Not(HasSubstr("with its 95% interval")));
  report({SOURCE_FOLDER "/tests/releases/0.1.0/record"});
  EXPECT_FALSE(exists(figures / "a-b-pitch.svg"));
  EXPECT_TRUE(exists(figures / "mine.svg"));
}

TEST_F(BirdReport, ExportsEachBoutWithItsLabels) {
  live(1, 0);
  SongExport songs({folder / "songs"}, damage);
  RecordScan scan(damage);
  scan.read(find_records(std::vector{folder / "records"}, damage),
            std::array<RecordListener*, 1>{&songs});
  EXPECT_EQ(songs.written().at("a"), 4);
  for (const auto& file : std::filesystem::directory_iterator(folder / "songs/a")) {
    if (file.path().extension() != ".csv") continue;
    std::string names;
    for (const Label& label : read_labels(file)) {
      names += label.name == no_label ? "" : label.name;
      EXPECT_NEAR(label.offset_s - label.onset_s, 0.06, 0.008);
    }
    EXPECT_THAT(names, testing::StartsWith("abb=<i>"));
  }
}

}  // namespace
}  // namespace syrinx::test::report_test
