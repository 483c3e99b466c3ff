#include "server/experiment/echo.hpp"

#include <cmath>
#include <random>

#include "tests/support/expect.hpp"

namespace syrinx::test::echo_test {
namespace {

TEST(Echo, IsFoundToTheSampleThroughARoomAndIsNotInvented) {
  std::mt19937 random(1);
  std::normal_distribution<float> noise;
  std::vector<float> played(30000);
  std::ranges::generate(played, [&] { return noise(random); });
  std::vector<float> room(28000);
  for (std::size_t i = 0; i < room.size(); ++i)
    room[i] = noise(random) + 30 * std::sin(0.0065F * static_cast<float>(i));
  const Wave probe = Wave(played).first(4800);
  EXPECT_FALSE(find_echo(probe, room));
  EXPECT_FALSE(find_echo(probe, std::vector<float>(28000)));

  float dulled = 0;
  for (std::size_t i = 1500; i < room.size(); ++i) {
    dulled += 0.5F * (played[i - 777] + 0.6F * played[i - 1500] - dulled);
    room[i] -= dulled;
  }
  const Echo echo = find_echo(probe, room).value_or(Echo{});
  EXPECT_EQ(echo.lag, 777);
  EXPECT_TRUE(echo.inverted);
}

}  // namespace
}  // namespace syrinx::test::echo_test
