// A microphone on one card and a loudspeaker on another, on simulated clocks.
#include "server/audio/drift_follower.hpp"

#include <random>

#include "server/dsp/two_pi.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::drift_follower_test {
namespace {

constexpr int rate = 48000;
constexpr std::size_t block = 64;
constexpr double tone_hz = 3000;

/// Both are on USB, so a thread wakes at the next whole millisecond, and up to half of one later.
class TwoCards {
 public:
  TwoCards(double ppm, std::size_t channels, int input_rate = rate)
      : follower({input_rate, block}, {rate, block}, channels, 0.003),
        output(block * channels),
        true_rate_(input_rate * (1 + 1e-6 * ppm)),
        channels_(channels) {}

  /// Runs until the output's next period, and pulls it.
  DriftFollower::Flow next_period() {
    now_s += static_cast<double>(block) / rate;
    const double pull_s = waking(now_s);
    while (push_s_ <= pull_s && !is_unplugged) {
      for (std::size_t i = 0; i < block && channels_ > 0; ++i)
        input_[i] = static_cast<float>(
            std::sin(two_pi * tone_hz * static_cast<double>(taken_ + i) / true_rate_));
      if (lost_periods == 0) follower.push(input_, 1, push_s_);
      lost_periods = std::max(lost_periods - 1, 0);
      taken_ += block;
      push_s_ = waking(static_cast<double>(taken_ + block) / true_rate_);
    }
    return follower.pull(output, pull_s);
  }

  [[nodiscard]] double cents_off() const {
    return 1200 * std::log2(follower.step() * rate / true_rate_);
  }

  /// Over so long, how often the flow was not steady.
  int breaks_in(double seconds) {
    int breaks = 0;
    for (const double end_s = now_s + seconds; now_s < end_s;) {
      breaks += next_period() == DriftFollower::Flow::steady ? 0 : 1;
      worst_cents = std::max(worst_cents, std::abs(cents_off()));
    }
    return breaks;
  }

  DriftFollower follower;
  std::vector<float> output;
  double now_s = 0, worst_cents = 0;
  int lost_periods = 0;
  bool is_unplugged = false;

 private:
  double waking(double due_s) {
    const double draw = static_cast<double>(draws_()) / std::minstd_rand::max();
    return 0.001 * std::ceil(1000 * due_s) + 0.0005 * draw * draw * draw;
  }

  double true_rate_;
  std::size_t channels_, taken_ = 0;
  double push_s_ = 0.002;
  std::array<float, block> input_{};
  std::minstd_rand draws_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp,bugprone-random-generator-seed)
};

TEST(DriftFollower, KeepsWithinACentAndNeverDropsOutThroughAWholeDay) {
  TwoCards cards(200, 0);
  cards.breaks_in(0.02);
  EXPECT_EQ(cards.breaks_in(86400), 0);
  EXPECT_LT(cards.worst_cents, 1);
}

TEST(DriftFollower, FollowsSlowAndFastCards) {
  for (const double ppm : {-300.0, -200.0, -5.0, 0.0, 30.0, 300.0}) {
    TwoCards cards(ppm, 0);
    cards.breaks_in(0.02);
    EXPECT_EQ(cards.breaks_in(300), 0) << ppm;
    EXPECT_LT(cards.worst_cents, 1) << ppm;
  }
}

TEST(DriftFollower, AToneComesThroughCleanAtAnyRate) {
  for (const int input_rate : {44100, 48000, 96000}) {
    TwoCards cards(200, 1, input_rate);
    cards.breaks_in(0.02);
    std::vector<float> heard;
    while (cards.now_s < 2) {
      cards.next_period();
      heard.insert(heard.end(), cards.output.begin(), cards.output.end());
    }
    // Each sample of a pure tone follows from the two before it.
    const double twice_cosine = 2 * std::cos(two_pi * tone_hz / rate);
    double worst = 0;
    for (std::size_t i = 2; i < heard.size(); ++i)
      worst = std::max(worst, std::abs(heard[i] - twice_cosine * heard[i - 1] + heard[i - 2]));
    EXPECT_LT(worst, 1e-3) << input_rate;
    EXPECT_NEAR(std::ranges::max(heard), 1, 0.01) << input_rate;
  }
}

TEST(DriftFollower, LostFramesAreADropoutThatEnds) {
  TwoCards cards(200, 0);
  cards.breaks_in(10);
  cards.lost_periods = 30;
  EXPECT_GT(cards.breaks_in(0.2), 0);
  EXPECT_EQ(cards.breaks_in(60), 0);
  EXPECT_LT(cards.worst_cents, 1);
}

TEST(DriftFollower, AnInputThatStopsIsSilentAndIsGivenUp) {
  TwoCards cards(0, 1);
  cards.breaks_in(0.1);
  cards.is_unplugged = true;
  cards.breaks_in(0.02);
  EXPECT_EQ(cards.next_period(), DriftFollower::Flow::broken);
  EXPECT_EQ(cards.output, std::vector<float>(block));
  cards.breaks_in(1.1);
  EXPECT_EQ(cards.next_period(), DriftFollower::Flow::stopped);
}

}  // namespace
}  // namespace syrinx::test::drift_follower_test
