// To leave the rests of a copy uncomputed must not change what the fit hears of it.
#include "analysis/fit/sung_copy.hpp"

#include <algorithm>

#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::sung_copy_test {
namespace {

TEST(SungCopy, SoundsAsAVoiceThatSingsThroughItsRests) {
  const auto moment = [](float alpha, float alpha2, double seconds) {
    return steady("alpha:beta:gain:alpha2:beta2:gain2", {alpha, -0.5F, 1, alpha2, -1, 1}, seconds);
  };
  const Signal rest = moment(resting_alpha, resting_alpha, 0.333);
  const Signal gestures = rest + moment(-0.15F, resting_alpha, 0.05) + rest +
                          moment(resting_alpha, -0.15F, 0.05) + rest;
  RenderedSound whole(gestures, for_listening({}));
  SungCopy copy(gestures, {});
  const std::vector<float> expected = all_of_sound(whole);
  const std::vector<float> heard = all_of_sound(copy);
  ASSERT_EQ(heard.size(), expected.size());

  // A note may begin at another phase, so it is the levels that are compared.
  const double loudest = peak(expected);
  ASSERT_GT(loudest, 0);
  for (int ms = 0; ms < 1090; ms += 10) {
    const double from = ms / 1000.0;
    EXPECT_NEAR(peak(between(heard, from, from + 0.01)), peak(between(expected, from, from + 0.01)),
                0.02 * loudest)
        << ms;
  }
  EXPECT_EQ(all_of_sound(copy), heard);
}

}  // namespace
}  // namespace syrinx::test::sung_copy_test
