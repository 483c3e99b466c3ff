// Whether the intervals of a pitch's course are as sure as they say.
#include "analysis/report/pitch_course.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace syrinx::test::pitch_course_test {
namespace {

/// Three days of baseline and seven of drift. Days, bouts and renditions each wander.
PitchCourse course_of(std::mt19937& random, double cents_a_day, double day_deviation) {
  std::normal_distribution<double> normal;
  PitchSamples samples;
  Rendition sung;
  for (int day = 0; day < 10; ++day) {
    sung.time.local_day = std::chrono::sys_days(std::chrono::days(day));
    sung.phase = day < 3 ? ExperimentPhase{1, "baseline"} : ExperimentPhase{2, "hold"};
    const double today = cents_a_day * std::max(day - 2, 0) + day_deviation * normal(random);
    for (int bout = 0; bout < 8; ++bout) {
      ++sung.bout;
      const double own = today + 20 * normal(random);
      for (int i = 0; i < 5; ++i) {
        const bool is_other_harmonic = bout == 0 && i == 0;
        sung.pitch_hz =
            (is_other_harmonic ? 4000 : 2000) * std::exp2((own + 15 * normal(random)) / 1200);
        samples.add(sung);
      }
    }
  }
  return samples.course();
}

TEST(PitchCourse, IntervalsCoverTheTruthNineteenTimesInTwenty) {
  std::mt19937 random(1);
  for (const double day_deviation : {0.0, 15.0}) {
    int last_days = 0;
    int drifts = 0;
    for (int bird = 0; bird < 400; ++bird) {
      const PitchCourse course = course_of(random, 10, day_deviation);
      const Estimate last = course.points.back().cents;
      const Estimate drift = course.drifts.at(0).cents_a_day;
      last_days += last.low < 70 && 70 < last.high ? 1 : 0;
      drifts += drift.low < 10 && 10 < drift.high ? 1 : 0;
      ASSERT_EQ(course.points.back().left_out, 1);
    }
    EXPECT_NEAR(last_days / 400.0, 0.96, 0.035) << day_deviation;
    EXPECT_NEAR(drifts / 400.0, 0.95, 0.03) << day_deviation;
  }
}

TEST(PitchCourse, StudentsTIsThatOfTheTables) {
  for (const auto& [freedom, t] : {std::pair{1, 12.706}, {9, 2.262}, {20, 2.086}, {1000, 1.962}})
    EXPECT_NEAR(t_95(freedom), t, 0.002);
}

}  // namespace
}  // namespace syrinx::test::pitch_course_test
