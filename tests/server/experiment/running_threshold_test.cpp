#include "server/experiment/running_threshold.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <random>

namespace syrinx::test::running_threshold_test {
namespace {

constexpr int renditions = 14000;

/// The share that is hit of the last third. Renditions scatter by 10 Hz, and bouts of ten by 5.
double hit_share(bool above, const std::function<double(int)>& mean_hz, int trains_from = 0) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  RunningThreshold rule(ThresholdRule{above, true, above ? 30.0 : 70.0, true}, 200, {});
  double bout = 0;
  int hits = 0;
  for (int i = 0; i < renditions; ++i) {
    if (i % 10 == 0) bout = 5 * normal(random);
    const double hz = mean_hz(i) + bout + 10 * normal(random);
    hits += rule.judge(hz, i >= trains_from).met && 3 * i >= 2 * renditions ? 1 : 0;
    rule.remember(hz);
  }
  return 3.0 * hits / renditions;
}

TEST(OneWayThreshold, HitsTheNamedShareOfABirdThatNeverChanges) {
  for (const bool above : {false, true})
    EXPECT_NEAR(hit_share(above, [](int) { return 2000; }), 0.7, 0.02) << above;
}

TEST(OneWayThreshold, HoldsItsGroundWhenTheBirdFallsBack) {
  EXPECT_GT(hit_share(false, [](int i) { return i < 5000 ? 2020 : 2000; }), 0.95);
  EXPECT_GT(hit_share(true, [](int i) { return i < 5000 ? 1980 : 2000; }), 0.95);
}

TEST(OneWayThreshold, GainsNoGroundInABaseline) {
  EXPECT_NEAR(hit_share(false, [](int i) { return i < 4000 ? 2020 : 2000; }, 5000), 0.7, 0.02);
}

}  // namespace
}  // namespace syrinx::test::running_threshold_test
