// Each standard design, from its example to its figure. A simulated bird sings into a microphone
// that also hears the loudspeaker, and changes its song only if it has heard something there.
// The learners' reports, with the figures of docs/designs.md, are kept in $SYRINX_KEEP_REPORTS.
#include <random>
#include <regex>

#include "server/experiment_files/detector_file.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::designs_test {
namespace {

struct Note {
  char label;
  double ms = 60, gap_ms = 60, db = 0, cents = 0;
};

class Bird {
 public:
  Bird(SimulatedDaemon& cage, std::mt19937& random) : cage_(cage), random_(random) {}

  /// After its gap. Returns whether the loudspeaker has sounded since the last note.
  bool sing(const Note& note) {
    std::vector<float> sound(std::lround(48 * (note.gap_ms - 6)));
    std::ranges::copy(whistle(note), std::back_inserter(sound));
    sound.resize(sound.size() + 240);
    return go_on(sound);
  }
  void rest(double seconds = 0.55) { go_on(std::vector<float>(std::lround(48000 * seconds))); }
  [[nodiscard]] bool sees_light(std::size_t output) const {
    return peak(Wave(cage_.played[output - 1]).last(96)) > 0.1;
  }
  double scatter(double deviation) { return std::normal_distribution(0.0, deviation)(random_); }
  bool chooses(double chance) { return std::bernoulli_distribution(chance)(random_); }
  [[nodiscard]] double now_s() const { return static_cast<double>(frames_) / 48000; }

  /// It rises and falls in a millisecond, and has its length at half its height.
  static std::vector<float> whistle(const Note& note) {
    const double step =
        2 * std::numbers::pi * whistle_hz[note.label - 'a'] * std::exp2(note.cents / 1200) / 48000;
    const double level = 0.1 * from_decibels(note.db);
    std::vector<float> sound(std::lround(48 * (note.ms + 1)));
    for (std::size_t i = 0; i < sound.size(); ++i)
      sound[i] = static_cast<float>(
          level * std::sin(step * static_cast<double>(i)) *
          std::min(static_cast<double>(std::min(i, sound.size() - i)) / 48, 1.0));
    return sound;
  }

  int heard = 0;

 private:
  bool go_on(std::span<const float> sound) {
    const std::size_t before = cage_.left.size();
    cage_.hear(sound);
    frames_ += sound.size();
    cage_.run_until(now_s() - 0.003);
    const bool has_heard = peak(Wave(cage_.left).subspan(before)) > 0.001;
    heard += has_heard ? 1 : 0;
    return has_heard;
  }

  SimulatedDaemon& cage_;
  std::mt19937& random_;
  std::size_t frames_ = 0;
};

/// The parameter says whether the bird learns.
// NOLINTNEXTLINE(misc-multiple-inheritance): that is how a fixture takes a parameter
class SimulatedBird : public ReportedDays, public testing::WithParamInterface<bool> {
 protected:
  using Edits = std::vector<std::pair<const char*, const char*>>;
  /// `learned` is 1 from the first day after one on which it heard something, and else 0.
  using Day = std::function<void(Bird&, double learned)>;

  /// Three days of baseline, and then those of training.
  ExperimentResult run(const std::string& example, const Edits& edits, const Day& day,
                       int days = 7) {
    setenv("TZ", "UTC", 1);  // NOLINT(concurrency-mt-unsafe)
    tzset();
    std::ignore = folder.write("bird.detector", detector_text(whistle_detector()));
    std::string text = read_text(SOURCE_FOLDER "/examples/" + example);
    for (const auto& [from, to] : edits) text = std::regex_replace(text, std::regex(from), to);
    const Config config = read_config(folder.write(example, text));
    std::mt19937 random(1);
    bool has_heard = false;
    for (int i = 0; i < days; ++i) {
      RecordWriter record({folder / "records", 600, "bouts", 0.2, 0.2},
                          WallTime(std::chrono::seconds(1800000000 + i * seconds_a_day)), {});
      Simulation simulation = configured(config);
      simulation.record_sink = &record;
      simulation.records = true;
      simulation.inputs = 1;
      simulation.channels = 3;
      simulation.room = box(5, -3);
      simulation.first_wall_s = static_cast<double>(i * seconds_a_day);
      simulation.policy.named["bird"].input_sound = 1;
      SimulatedDaemon cage(simulation);
      Bird bird(cage, random);
      bird.rest(0.1);
      day(bird, has_heard && GetParam() ? 1 : 0);
      has_heard = has_heard || bird.heard > 0;
      EXPECT_EQ(has_heard, i >= 3 || days == 1) << "on day " << i;
      cage.shut_down();
      cage.run_until(bird.now_s() + 0.1);
    }
    ExperimentResult result = report().at(0);
    const char* kept = std::getenv("SYRINX_KEEP_REPORTS");  // NOLINT(concurrency-mt-unsafe)
    if (kept != nullptr && GetParam())
      std::filesystem::copy(folder / "report", Path(kept) / example,
                            std::filesystem::copy_options::recursive |
                                std::filesystem::copy_options::overwrite_existing);
    return result;
  }

  static MeasureCourse find(const ExperimentResult& result, std::string_view measure,
                            const std::string& label, const std::string& next = "",
                            const std::string& context = "") {
    MeasureCourse found;
    for (const MeasureCourse& each : result.measures) {
      if (each.kind.name == measure && each.label == label && each.next == next &&
          each.context == context && each.last() != nullptr && found.trigger == 0)
        found = each;
    }
    if (found.last() == nullptr) throw std::runtime_error("the report has no such course");
    return found;
  }

  /// The interval holds the truth, and holds 0 only if that is the truth.
  static void expect_found(const Estimate& estimate, double if_learned) {
    const double truth = GetParam() ? if_learned : 0;
    EXPECT_LT(estimate.low, truth);
    EXPECT_GT(estimate.high, truth);
    EXPECT_EQ(estimate.low < 0 && estimate.high > 0, truth == 0)
        << estimate.low << " to " << estimate.high;
  }
  static void expect_found(const MeasureCourse& course, double if_learned) {
    SCOPED_TRACE(course.summary());
    EXPECT_EQ(date_text(course.last()->day), "2027-01-21");
    expect_found(course.last()->change, if_learned);
  }
  void expect_figure(const std::string& name) {
    EXPECT_TRUE(exists(Path(folder / "report/figures") / ("bird-" + name + ".svg"))) << name;
  }

  /// Six bouts, each of four times b and this c.
  static Day pairs(const std::function<Note(Bird&, double learned)>& c) {
    return [c](Bird& bird, double learned) {
      for (int i = 1; i <= 24; ++i) {
        bird.sing({'b', 60 + bird.scatter(1), 110, bird.scatter(0.5)});
        bird.sing(c(bird, learned));
        if (i % 4 == 0) bird.rest();
      }
    };
  }
  /// Of six times a, and then b with that chance or else c.
  static void branching_bout(Bird& bird, double chance) {
    for (int i = 0; i < 6; ++i) {
      bird.sing({'a', 35, 25});
      bird.sing({bird.chooses(chance) ? 'b' : 'c', 35, 25});
    }
    bird.rest();
  }
};

TEST_P(SimulatedBird, LengthensASyllable) {
  const ExperimentResult result =
      run("duration_training.toml", {}, pairs([](Bird& bird, double learned) {
            return Note{'c', 60 + 6 * learned + bird.scatter(2)};
          }));
  expect_found(find(result, "duration", "c"), 6);
  expect_found(find(result, "duration", "b"), 0);
  EXPECT_NEAR(find(result, "duration", "c").baseline, 60, 1);
  expect_figure("c-duration");
}

TEST_P(SimulatedBird, ShortensASyllableWhoseEndTheNoiseHides) {
  const ExperimentResult result =
      run("duration_training.toml",
          {{"duration_below_percentile = 70\n.*", "duration_above_ms = 54"},
           {"catch_share = 0.1", "catch_share = 0.4"}},
          pairs([](Bird& bird, double learned) {
            return Note{'c', 66 - 10 * learned + bird.scatter(3)};
          }));
  const MeasureCourse course = find(result, "duration", "c");
  expect_found(course, -10);
  EXPECT_EQ(course.points.at(3).of, "misses and catch trials");
}

TEST_P(SimulatedBird, WidensAnInterval) {
  const ExperimentResult result =
      run("duration_training.toml",
          {{"duration_below_percentile = 70", ""}, {"#   interval", "interval"}},
          pairs([](Bird& bird, double learned) {
            return Note{'c', 60, 60 + 6 * learned + bird.scatter(2)};
          }));
  expect_found(find(result, "interval", "c"), 6);
  EXPECT_NEAR(find(result, "interval", "c").baseline, 120, 1);
  expect_figure("c-interval");
}

TEST_P(SimulatedBird, SingsLouder) {
  const ExperimentResult result =
      run("loudness_training.toml", {}, pairs([](Bird& bird, double learned) {
            return Note{'c', 60, 60, 2 * learned + bird.scatter(0.7)};
          }));
  expect_found(find(result, "level", "c"), 2);
  expect_found(find(result, "level", "b"), 0);
  EXPECT_NEAR(find(result, "level", "c").baseline, -23, 0.4);
  expect_figure("c-level");
}

TEST_P(SimulatedBird, TakesAnotherBranch) {
  const ExperimentResult result = run("sequence_training.toml", {{"share = 0.2", "share = 0.5"}},
                                      [](Bird& bird, double learned) {
                                        for (int bout = 0; bout < 14; ++bout)
                                          branching_bout(bird, 0.7 - 0.5 * learned);
                                      });
  const MeasureCourse course = find(result, "chance", "a", "b");
  expect_found(course, -50);
  EXPECT_EQ(course.last()->of, "catch bouts");
  expect_figure("a-chance");
  for (auto& row : rows_of("renditions.csv"))
    EXPECT_FALSE(row["catch_bout"] == "1" && row["hit"] == "1");
}

TEST_P(SimulatedBird, RepeatsLess) {
  const ExperimentResult result =
      run("sequence_training.toml",
          {{"share = 0.2", "share = 0.5"}, {"\nafter = .*", ""}, {"#   after", "after"}},
          [](Bird& bird, double learned) {
            for (int bout = 0; bout < 14; ++bout) {
              bird.sing({'a', 35, 25});
              for (int i = bird.chooses(0.5) ? 0 : 1; i < 8 - 3 * learned; ++i)
                bird.sing({'b', 35, 25});
              bird.rest();
            }
          });
  expect_found(find(result, "repeats", "b"), -3);
  expect_figure("b-repeats");
}

TEST_P(SimulatedBird, TakesEachBranchInItsOwnLight) {
  const ExperimentResult result =
      run("context_switching.toml", {{"share = 0.2", "share = 0.6"}, {"bouts = 40", "bouts = 3"}},
          [](Bird& bird, double learned) {
            for (int bout = 0; bout < 24; ++bout) {
              EXPECT_NE(bird.sees_light(2), bird.sees_light(3));
              EXPECT_EQ(bird.sees_light(2), bout % 6 < 3);
              branching_bout(bird, 0.5 + (bird.sees_light(2) ? -0.4 : 0.4) * learned);
              bird.rest(0.1);
            }
          });
  expect_found(find(result, "chance", "a", "b", "yellow"), -40);
  expect_found(find(result, "chance", "a", "b", "green"), 40);
  expect_figure("a_in_green-chance");
  for (auto& row : rows_of("trials.csv"))
    EXPECT_EQ(row["label"], row["context"] == "yellow" ? "b" : "c");
}

TEST_P(SimulatedBird, AnswersASoundAtOnce) {
  write_sound(folder / "syllable.wav", Bird::whistle({'a', 25}), 48000);
  const auto day = [](Bird& bird, double /*learned*/) {
    for (int i = 1; i <= 160; ++i) {
      const double answer = bird.sing({'b'}) && GetParam() ? 1 : 0;
      bird.sing({bird.chooses(0.9 - 0.4 * answer) ? 'c' : 'a', 60,
                 60 + 8 * answer + bird.scatter(3), 0, -20 * answer + bird.scatter(10)});
      if (i % 8 == 0) bird.rest();
    }
  };
  const AfterEffect effect = run("immediate_effects.toml", {}, day, 1).after_effects.at(0);
  EXPECT_EQ(effect.timed, "c");
  expect_found(effect.delay_ms, 8);
  expect_found(effect.cents, -20);
  expect_found(std::map(effect.chances.begin(), effect.chances.end())["c"], -40);
  expect_figure("b-after");
}

TEST_P(SimulatedBird, CopiesItsTutor) {
  write_sound(folder / "tutor.wav", Bird::whistle({'a', 80}), 48000);
  const ExperimentResult result =
      run("tutoring.toml", {{"every_s = 300", "every_s = 1"}, {"quota = 10", "quota = 3"}},
          [](Bird& bird, double learned) {
            for (int bout = 0; bout < 6; ++bout) {
              for (int i = 0; i < 4; ++i)
                EXPECT_FALSE(
                    bird.sing({'b', 60 + 10 * learned + bird.scatter(3), i == 0 ? 10.0 : 60.0}));
              bird.rest(0.9);
            }
          });
  expect_found(find(result, "duration", ""), 10);
  expect_figure("playbacks");
  EXPECT_EQ(std::ranges::count(rows_of("trials.csv"), "1", [](auto row) { return row["hit"]; }),
            4 * 3);
}

INSTANTIATE_TEST_SUITE_P(Birds, SimulatedBird, testing::Bool(),
                         [](const auto& each) { return each.param ? "Learner" : "Control"; });

}  // namespace
}  // namespace syrinx::test::designs_test
