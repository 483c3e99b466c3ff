#include "server/engine/clock_fit.hpp"

#include <random>

#include "tests/support/expect.hpp"

namespace syrinx::test::clock_fit_test {
namespace {

/// A clock that is 150 ppm fast, seen each millisecond with a mean lateness of 0.5 ms.
class ClockFitTest : public testing::Test {
 protected:
  static double truth(double theirs) { return 7 + theirs / (1 + 150e-6); }

  void observe_for(double seconds, double extra_lag_s) {
    for (int i = 0; i < seconds * 1000; ++i) {
      theirs += 0.001;
      fit.observe(theirs, truth(theirs) + extra_lag_s + lateness(random));
    }
  }
  [[nodiscard]] double error_s() const { return fit.our_time(theirs) - truth(theirs); }

  ClockFit fit;
  double theirs = 0;
  std::mt19937 random{1};
  std::exponential_distribution<double> lateness{2000};
};

TEST_F(ClockFitTest, JitterDoesNotBiasIt) {
  observe_for(20, 0);
  EXPECT_NEAR(error_s(), 0, 10e-6);
  EXPECT_NEAR(fit.drift_ppm(), 150, 1);
  EXPECT_NEAR(fit.their_time(fit.our_time(3)), 3, 1e-9);
}

TEST_F(ClockFitTest, BriefCongestionDoesNotMoveIt) {
  observe_for(10, 0);
  observe_for(0.15, 0.02);
  observe_for(0.5, 0);
  EXPECT_NEAR(error_s(), 0, 10e-6);
}

TEST_F(ClockFitTest, AStepIsFollowedAndNotTakenForDrift) {
  observe_for(10, 0);
  observe_for(2, 0.005);
  EXPECT_NEAR(error_s(), 0.005, 50e-6);
  EXPECT_NEAR(fit.drift_ppm(), 150, 30);
}

}  // namespace
}  // namespace syrinx::test::clock_fit_test
