// The generators, by their gestures and by their sound.
#include <algorithm>

#include "server/engine/offline_voice.hpp"
#include "server/gesture/song.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reference.hpp"

namespace syrinx::test::generator_test {
namespace {

Signal generated(Pattern pattern, const SettingList& settings) {
  return syllable_of(pattern, VoiceSettings(settings).motor()).gestures;
}

/// Early in a syllable, at its middle, and late.
std::array<double, 3> contour(Wave syllable) {
  const Wave sung = syllable.subspan(onset(syllable), offset(syllable) - onset(syllable));
  const auto at = [&](std::size_t fifth) {
    return pitch_hz(sung.subspan(fifth * sung.size() / 5, sung.size() / 5));
  };
  return {at(0), at(2), at(4)};
}

std::vector<float> canary(const Signal& gestures) {
  return render_offline(gestures, VoiceSettings({{"model", "flapping"}, {"tract", "none"}}), 48000)
      .sound;
}

TEST(Generator, ThePatternGeneratorFollowsTheReference) {
  const auto rows = reference_rows("pattern_generator");
  ASSERT_EQ(rows.size(), 3 * 49);
  for (const auto& [rho2, time_s, p, k] : rows) {
    const Signal drive = generated(Pattern::cpg, {{"rho2", rho2}, {"syllable_ms", 241.0}});
    EXPECT_NEAR(drive.samples.at(2 * std::lround(1000 * time_s)), p, 0.001 * 5000)
        << rho2 << " " << time_s;
    EXPECT_NEAR(drive.samples.at(2 * std::lround(1000 * time_s) + 1), k, 0.001 * 1.3e9);
  }
}

TEST(Generator, ThePhaseDifferenceAloneGivesUpsweepDownsweepAndArch) {
  const auto of = [](double phase) {
    return contour(canary(generated(Pattern::ellipse, {{"phase_deg", phase}})));
  };
  const auto up = of(90);
  EXPECT_GT(std::min(cents(up[1], up[0]), cents(up[2], up[1])), 200);
  const auto down = of(-90);
  EXPECT_LT(std::max(cents(down[1], down[0]), cents(down[2], down[1])), -200);
  const auto arch = of(0);
  EXPECT_GT(std::min(cents(arch[1], arch[0]), cents(arch[1], arch[2])), 200);
}

TEST(Generator, SlowingDwellsAtTheGreatestPressureAlone) {
  const auto ms_over = [](double slowing, float pressure) {
    return static_cast<double>(std::ranges::count_if(
        generated(Pattern::ellipse, {{"slowing", slowing}}).channel(Channel::p),
        [pressure](float p) { return p > pressure; }));
  };
  EXPECT_GT(ms_over(0.8, 11900), 4 * ms_over(0, 11900));
  EXPECT_NEAR(ms_over(0.8, -1) - ms_over(0.8, 4000), ms_over(0, -1) - ms_over(0, 4000), 2);
}

TEST(Generator, RepeatsAndGapsTakeTheirTime) {
  for (const Pattern pattern : {Pattern::ellipse, Pattern::cpg})
    EXPECT_EQ(
        generated(pattern, {{"syllable_ms", 50.0}, {"repeat", 4.0}, {"gap_ms", 20.0}}).frames(),
        280);
}

TEST(Generator, PendulumsMorphAnUpsweepIntoADownsweepAndQuicken) {
  const Signal phrase = generated(Pattern::pendulums, {{"repeat", 14.0}, {"tempo_ratio", 2.0}});
  const std::vector<float> p = phrase.channel(Channel::p);
  std::vector<std::size_t> ends{0};
  for (std::size_t ms = 1; ms < p.size(); ++ms) {
    if (p[ms] == 0 && p[ms - 1] > 0) ends.push_back(ms);
  }
  ASSERT_EQ(ends.size(), 15);
  EXPECT_NEAR(static_cast<double>(ends[2] - ends[1]) / static_cast<double>(ends[14] - ends[13]),
              1.8, 0.15);
  const auto first = contour(canary(phrase.slice(0, ends[1])));
  const auto last = contour(canary(phrase.slice(ends[13], ends[14] - ends[13])));
  EXPECT_GT(cents(first[2], first[0]), 300);
  EXPECT_LT(cents(last[2], last[0]), -300);
}

}  // namespace
}  // namespace syrinx::test::generator_test
