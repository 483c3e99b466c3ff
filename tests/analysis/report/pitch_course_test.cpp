// Whether the intervals of a pitch's course are as sure as they say.
#include "analysis/report/pitch_course.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <random>

namespace syrinx::test::pitch_course_test {
namespace {

struct Bird {
  const char* name;
  double day_deviation = 0;
  double drift_deviation = 0;  ///< What each day adds to a random walk.
  bool is_unbalanced = false, levels_off = false;
};

std::ostream& operator<<(std::ostream& text, const Bird& bird) { return text << bird.name; }

ExperimentPhase phase_of(int day) {
  return day < 3 ? ExperimentPhase{1, PhaseKind::baseline} : ExperimentPhase{2, PhaseKind::hold};
}

double learned(const Bird& bird, int day) {
  const double days = std::max(day - 2, 0);
  return bird.levels_off ? 70 * (1 - std::exp(-days / 2)) : 10 * days;
}

/// Three days of baseline and seven of learning. Days, bouts and renditions each wander.
PitchCourse course_of(const Bird& bird, std::mt19937& random) {
  std::normal_distribution<double> normal;
  PitchSamples samples;
  std::int64_t number = 0;
  double drift = 0;
  for (int day = 0; day < 10; ++day) {
    drift += bird.drift_deviation * normal(random);
    const double today = learned(bird, day) + drift + bird.day_deviation * normal(random);
    const auto bouts = bird.is_unbalanced ? 4 << random() % 4 : 8;
    for (int bout = 0; bout < bouts; ++bout) {
      const double own = today + 20 * normal(random);
      ++number;
      for (int i = 0; i < 6; ++i) {
        const double hz = bout == 0 && i == 0 ? 4000 : 2000;  // One is of another harmonic.
        samples.add(Date() + day, phase_of(day),
                    {hz * std::exp2((own + 15 * normal(random)) / 1200), number});
      }
    }
  }
  return samples.course(false);
}

class PitchIntervals : public testing::TestWithParam<Bird> {};

TEST_P(PitchIntervals, CoverTheTruthAboutNineteenTimesInTwenty) {
  constexpr int birds = 400;
  const Bird& bird = GetParam();
  double true_slope = 0;  // Of the straight line through the seven days.
  for (int day = 3; day < 10; ++day) true_slope += (day - 6) * learned(bird, day) / 28;
  std::mt19937 random(1);
  struct Covered {
    double last_days = 0, slopes = 0;
  } stated, without_drift;
  for (int i = 0; i < birds; ++i) {
    const PitchCourse course = course_of(bird, random);
    const auto count = [&](Covered& covered, Estimate last, Estimate slope) {
      covered.last_days += last.low < learned(bird, 9) && learned(bird, 9) < last.high ? 1 : 0;
      covered.slopes += slope.low < true_slope && true_slope < slope.high ? 1 : 0;
    };
    count(stated, course.points.back().change, course.drifts.at(0).a_day);
    count(without_drift, course.points.back().without_drift, course.drifts.at(0).without_drift);
    ASSERT_EQ(course.points.back().left_out, 1);
  }
  RecordProperty("covered", fmt::format("{} {} {} {}", stated.last_days, stated.slopes,
                                        without_drift.last_days, without_drift.slopes));
  EXPECT_GE(stated.last_days / birds, 0.925);
  EXPECT_GE(stated.slopes / birds, 0.92);
  if (bird.drift_deviation > 0) return;
  EXPECT_NEAR(without_drift.last_days / birds, 0.96, 0.035);
  EXPECT_NEAR(without_drift.slopes / birds, 0.95, 0.03);
}

INSTANTIATE_TEST_SUITE_P(Birds, PitchIntervals,
                         testing::Values(Bird{"SteadyDays"}, Bird{"WanderingDays", 15},
                                         Bird{"UnbalancedDays", 8, 0, true},
                                         Bird{"LearningThatLevelsOff", 8, 0, false, true},
                                         Bird{"SlowDrift", 5, 6}),
                         [](const auto& each) { return each.param.name; });

PitchSamples days_of(const std::function<double(int day, int rendition)>& hz, int on_last = 40) {
  PitchSamples samples;
  for (int day = 0; day < 6; ++day) {
    for (int i = 0; i < (day == 5 ? on_last : 40); ++i)
      samples.add(Date() + day, phase_of(day), {hz(day, i), 100 * day + i / 4});
  }
  return samples;
}

TEST(PitchCourse, ADayWithOneRenditionDoesNotCount) {
  const auto hz = [](int day, int i) {
    return 2000 * std::exp2((std::array{0, 0, 0, 60, 60, 140}[day] + i % 5) / 1200.0);
  };
  const PitchCourse course = days_of(hz, 1).course(false);
  EXPECT_NEAR(course.last()->change.mean, 60, 0.1);
  EXPECT_NEAR(course.drifts.at(0).a_day.mean, 0, 0.1);
  EXPECT_EQ(course.points.back().why_none, "too few renditions with a pitch");
}

TEST(PitchCourse, ASyllableWithNoSteadyPitchGetsAReasonAndNoNumber) {
  std::mt19937 random(1);
  const auto anywhere = [&](int, int) {
    return 500 * std::exp2(static_cast<double>(random() % 3000) / 1000);
  };
  const PitchCourse course = days_of(anywhere).course(false);
  EXPECT_THAT(course.summary(), testing::StartsWith("It has no steady pitch"));
  EXPECT_EQ(course.last(), nullptr);
}

TEST(PitchCourse, CatchTrialsKeepTheBaselineOfAllRenditions) {
  PitchSamples samples = days_of([](int day, int) { return day < 3 ? 2000 : 2100; });
  for (int i = 0; i < 30; ++i) samples.add(Date() + 5, phase_of(5), {2100, 900 + i, 0, true});
  EXPECT_NEAR(samples.catch_trials().course(false).last()->change.mean, 84.5, 0.1);
}

}  // namespace
}  // namespace syrinx::test::pitch_course_test
