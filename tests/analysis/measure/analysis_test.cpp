// Syllables, pitch, SCI and the comparison, on sums of sines.
#include <cmath>

#include "analysis/measure/comparison.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::analysis_test {
namespace {

Contour level(double hz) {
  return [hz](double /*seconds*/) { return hz; };
}

/// The largest error in cents, but for 6 ms at each end. A frame with no pitch is infinitely wrong.
double worst_cents(const Contour& hz, const std::vector<double>& amplitudes, int length_ms,
                   double snr_db = 100) {
  const Analysis analysis =
      analysis_of(in_noise(harmonic_tone(hz, amplitudes, length_ms / 1000.0), snr_db));
  double worst = 0;
  for (int ms = 6; ms <= length_ms - 6; ms += 2) {
    const Instant instant = analysis.at(100 + ms);
    if (!instant.voiced || instant.second_hz > 0) return INFINITY;
    worst = std::max(worst, std::abs(cents(instant.hz, hz(ms / 1000.0))));
  }
  return worst;
}

std::vector<float> joined(std::vector<float> first, const std::vector<float>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

const std::vector<double>& stack_with_no_fundamental() {
  static const std::vector amplitudes{0.0, 0.1, 0.3, 0.8, 1.0, 0.7, 0.5, 0.3, 0.1};
  return amplitudes;
}

TEST(PitchTracker, FindsTonesFrom350HzTo10kHz) {
  for (const double hz : {350, 523, 1234, 3000, 5470, 8111, 10000})
    EXPECT_LT(worst_cents(level(hz), {1}, 100), hz < 400 ? 15 : 10) << hz;
}

TEST(PitchTracker, HoldsOnStacksWithAWeakFundamental) {
  for (const double hz : {360, 610, 1100}) {
    EXPECT_LT(worst_cents(level(hz), stack_with_no_fundamental(), 100), 5) << hz;
    EXPECT_LT(worst_cents(level(hz), {0.1, 1, 0.3}, 100), 10) << hz;
  }
}

TEST(PitchTracker, FollowsFastSweeps) {
  EXPECT_LT(worst_cents([](double s) { return 8000 - 200000 * s; }, {1}, 26), 50);
  EXPECT_LT(worst_cents([](double s) { return 1200 - 12000 * s; }, stack_with_no_fundamental(), 50),
            30);
}

TEST(PitchTracker, HoldsInNoise) {
  EXPECT_LT(worst_cents([](double s) { return 3000 + 10000 * s; }, {1}, 150, 10), 30);
  EXPECT_LT(
      worst_cents([](double s) { return 700 - 500 * s; }, stack_with_no_fundamental(), 150, 10),
      15);
}

TEST(PitchTracker, IsNotDrawnToAFanOrToHum) {
  std::vector<float> sound = harmonic_tone(level(2500), {1}, 0.1);
  for (std::size_t i = 0; i < sound.size(); ++i) {
    const double turn = 2 * std::numbers::pi * static_cast<double>(i) / 48000;
    sound[i] += static_cast<float>(0.02 * std::sin(410 * turn) + 0.3 * std::sin(60 * turn));
  }
  EXPECT_NEAR(analysis_of(sound).at(150).hz, 2500, 10);
}

TEST(PitchTracker, FindsNoPitchInNoise) {
  std::vector<float> burst = in_noise(harmonic_tone(level(1000), {1}, 0.2), -40);
  burst.resize(2 * burst.size());
  const Analysis analysis = analysis_of(burst);
  EXPECT_EQ(analysis.syllables.size(), 1);
  EXPECT_EQ(std::ranges::count(analysis.instants, true, &Instant::voiced), 0);
}

TEST(TwoVoices, AreToldFromOneStack) {
  for (const auto& [low, high] : {std::pair{2000.0, 3130.0}, {900.0, 5150.0}, {4000.0, 4700.0}}) {
    std::vector<float> sound = harmonic_tone(level(low), {1, 0.2}, 0.1);
    std::ranges::transform(sound, harmonic_tone(level(high), {0.6, 0.1}, 0.1), sound.begin(),
                           std::plus{});
    const Instant instant = analysis_of(in_noise(sound, 30)).at(150);
    EXPECT_NEAR(instant.hz, low, 10);
    EXPECT_NEAR(instant.second_hz, high, 10);
  }
}

TEST(Sci, IsTheCentroidOfTheMagnitudesOverThePitch) {
  EXPECT_NEAR(analysis_of(harmonic_tone(level(3000), {1}, 0.1)).at(150).sci, 1, 0.01);
  EXPECT_NEAR(analysis_of(harmonic_tone(level(800), {1, 0, 2, 0, 1}, 0.1)).at(150).sci, 3, 0.05);
}

TEST(Syllables, AreFoundToAFewMillisecondsInNoise) {
  const auto sound = joined(harmonic_tone(level(400), stack_with_no_fundamental(), 0.08),
                            harmonic_tone(level(5000), {0.3}, 0.02));
  for (const double snr_db : {25, 100}) {
    const std::vector<Span> syllables = analysis_of(in_noise(sound, snr_db)).syllables;
    ASSERT_EQ(syllables.size(), 2);
    EXPECT_NEAR(static_cast<double>(syllables[0].first_ms), 100, 4);
    EXPECT_NEAR(static_cast<double>(syllables[0].last_ms), 180, 5);
    EXPECT_NEAR(static_cast<double>(syllables[1].first_ms), 380, 4);
    EXPECT_NEAR(static_cast<double>(syllables[1].last_ms), 400, 5);
  }
}

TEST(Syllables, AreNotLostToPaddingOrToAKnock) {
  const auto note = harmonic_tone([](double s) { return 3000 + 5000 * s; }, {0.02}, 0.1);
  std::vector<float> sound = in_noise(joined(note, note), 25);
  EXPECT_EQ(analysis_of(joined(std::vector<float>(48000), sound)).syllables.size(), 2);
  std::fill_n(&sound[14400], 100, 0.9F);
  const Analysis knocked = analysis_of(sound);
  EXPECT_EQ(knocked.syllables.size(), 3);
  EXPECT_NEAR(knocked.at(150).hz, 3250, 10);
}

TEST(Syllables, ArePartedAcrossAnEcho) {
  std::vector<float> sound = harmonic_tone(level(3000), {1}, 0.2);
  for (float& sample : std::span(sound).subspan(9120, 960)) sample *= 0.05F;
  const Analysis analysis = analysis_of(sound);
  EXPECT_EQ(analysis.sounds.size(), 1);
  EXPECT_EQ(analysis.syllables.size(), 2);
}

TEST(Syllables, AClipWithNoPauseIsAllSong) {
  const auto tone = harmonic_tone([](double s) { return 2000 + 4000 * s; }, {1}, 0.5);
  std::vector<float> swell(tone.begin() + 4800, tone.end() - 4800);
  for (std::size_t i = 0; i < swell.size(); ++i) swell[i] *= i < 12000 ? 0.15F : 1;
  const std::vector<Span> syllables = analysis_of(swell).syllables;
  ASSERT_EQ(syllables.size(), 1);
  EXPECT_GE(syllables[0].last_ms - syllables[0].first_ms, 498);
}

TEST(Comparison, GivesThePapersDistances) {
  const auto note = [](double hz, const std::vector<double>& amplitudes) {
    return harmonic_tone(level(hz), amplitudes, 0.5);
  };
  const Analysis song = analysis_of(joined(note(1000, {1}), note(1000, {1})));
  EXPECT_EQ(compare(song, song).pitch.mean, 0);

  const Comparison sharp =
      compare(song, analysis_of(joined(note(1000, {1, 1}), note(1200, {1, 1}))));
  EXPECT_NEAR(sharp.pitch.mean, 0.1, 0.005);
  EXPECT_NEAR(sharp.pitch.deviation, 0.1, 0.005);
  EXPECT_NEAR(sharp.sci.mean, 0.5, 0.02);
  EXPECT_GT(sharp.envelope_r, 0.99);

  const Comparison half = compare(song, analysis_of(note(1000, {1})));
  EXPECT_NEAR(half.pitch.mean, 0.5, 0.005);
  EXPECT_EQ(half.unmatched, half.frames / 2);
}

}  // namespace
}  // namespace syrinx::test::analysis_test
