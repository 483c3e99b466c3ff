// Each alteration, measured in the sound.
#include <cmath>
#include <numeric>

#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::alteration_test {
namespace {

/// With the change made after `when_s`, and the input cut into blocks of that many frames.
std::vector<float> changed(const Signal& signal, const SettingList& changes, double when_s,
                           const SettingList& before = {}, std::size_t block_frames = 50) {
  OfflineVoice offline(VoiceSettings(before), signal.rate, 48000);
  std::vector<float> sound;
  for (std::size_t first = 0; first < signal.frames(); first += block_frames) {
    if (static_cast<double>(first) == when_s * signal.rate) {
      for (const auto& [key, value] : changes) offline.change(check_setting(key, value));
    }
    std::ranges::copy(offline.render(signal.slice(first, block_frames)), std::back_inserter(sound));
  }
  return sound;
}

/// The peak of the eighth difference, which a tone of 2 kHz hardly has and a step has 70 times
/// over.
double sharpness(Wave sound) {
  std::vector<float> differences(sound.begin(), sound.end());
  for (int order = 0; order < 8; ++order)
    std::adjacent_difference(differences.begin(), differences.end(), differences.begin());
  return peak(std::span(differences).subspan(8));
}

TEST(Shift, IsRightWithinHalfACentAndHalfADecibel) {
  for (const float hz : {500.0F, 613.0F, 715.0F, 900.0F, 1130.0F, 1500.0F, 2200.0F, 3000.0F,
                         3743.0F, 4300.0F, 4513.0F, 4700.0F, 5468.0F, 7000.0F}) {
    const Signal note = steady("pitch:gain", {hz, 0.5F}, 0.6);
    const std::vector<float> plain = sung(note);
    for (const double shift : {-100.0, 100.0}) {
      const std::vector<float> shifted = changed(note, {{"shift_cents", shift}}, 0.1);
      const Wave a = between(plain, 0.2, 0.6);
      const Wave b = between(shifted, 0.2, 0.6);
      EXPECT_NEAR(cents(pitch_hz(b), pitch_hz(a)), shift, 0.5) << hz;
      EXPECT_NEAR(decibels(rms(b) / rms(a)), 0, 0.5) << hz << " by " << shift;
    }
  }
}

TEST(Shift, LeavesTheFormantsAndAddsNoDelay) {
  const Signal note = steady("pitch", {0}, 0.05) + steady("pitch", {400}, 0.3);
  const std::vector<float> shifted = sung(note, VoiceSettings({{"shift_cents", 700.0}}));
  const Spectrum spectrum(between(shifted, 0.1, 0.35));
  EXPECT_EQ(spectrum.highest_between(4000, 4800), spectrum.highest_between(100, 20000));
  EXPECT_LE(onset(shifted), onset(sung(note)) + 1);
}

TEST(Delay, IsExactToTheSample) {
  const std::vector<float> plain = sung(scales().slice(0, 800));
  for (const int frames : {1, 47, 4801, 24000}) {
    std::vector<float> expected(frames);
    expected.insert(expected.end(), plain.begin(), plain.end() - frames);
    EXPECT_TRUE(sung(scales().slice(0, 800), VoiceSettings({{"delay_ms", frames / 48.0}})) ==
                expected)
        << frames;
  }
  const std::vector<float> later =
      changed(scales().slice(0, 800), {{"delay_ms", 30.0}}, 0.15, {{"delay_ms", 10.0}});
  EXPECT_TRUE(
      std::ranges::equal(between(later, 0.2, 0.8), Wave(plain).subspan(9600 - 1440, 28800)));
}

TEST(Alteration, OffsetsMutesAndTheTubeAreTheVoiceThatTheyName) {
  const auto level = [](const std::vector<float>& sound, double hz) {
    return decibels(Spectrum(between(sound, 0.2, 0.4)).near(hz));
  };
  const Signal two_source_moment =
      steady("alpha:beta:pitch2:gain2", {-0.1F, -0.3F, 5200, 0.1F}, 0.4);
  EXPECT_NEAR(pitch_hz(between(
                  changed(two_source_moment, {{"alpha_offset", -0.05}, {"beta_offset", -0.2}}, 0.1),
                  0.2, 0.4)),
              3220.6, 1);
  const std::vector<float> plain = sung(two_source_moment);
  const double low_hz = pitch_hz(between(plain, 0.2, 0.4));
  const std::vector<float> no_left = changed(two_source_moment, {{"mute", "left"}}, 0.1);
  EXPECT_LT(level(no_left, low_hz), -120);
  EXPECT_NEAR(level(no_left, 5200), level(plain, 5200), 0.01);
  EXPECT_LT(level(changed(two_source_moment, {{"mute", "right"}}, 0.1), 5200),
            level(plain, 5200) - 60);
  EXPECT_NEAR(level(changed(two_source_moment, {{"gain_db", -7.0}}, 0.1), low_hz),
              level(plain, low_hz) - 7, 0.01);
  EXPECT_NEAR(level(changed(two_source_moment, {{"trachea_cm", 4.0}}, 0.1), low_hz),
              level(sung(two_source_moment, VoiceSettings({{"trachea_cm", 4.0}})), low_hz), 0.01);
}

TEST(Alteration, NoneClicksAndNoneDependsOnTheBlocks) {
  const Signal note = steady("pitch", {2100}, 0.25);
  const double step = 70 * peak(sung(note));
  for (const request::Set& set : SettingList{{"shift_cents", 300.0},
                                             {"delay_ms", 10.2},
                                             {"gain_db", -40.0},
                                             {"alpha_offset", -0.03},
                                             {"beta_offset", -0.1},
                                             {"mute", "both"},
                                             {"trachea_cm", 3.5}}) {
    const std::vector<float> sound = changed(note, {set}, 0.1);
    const double steady_sharpness =
        std::max(sharpness(between(sound, 0.05, 0.1)), sharpness(between(sound, 0.2, 0.25)));
    EXPECT_LT(sharpness(between(sound, 0.09, 0.15)), 2 * steady_sharpness + step / 1000) << set.key;
    EXPECT_TRUE(sound == changed(note, {set}, 0.1, {}, 1)) << set.key;
  }
  // The measure can fail.
  EXPECT_GT(
      sharpness(between(changed(note, {{"delay_ms", 10.2}}, 0.1, {{"ramp_ms", 0.0}}), 0.09, 0.15)),
      step / 20);
}

TEST(Alteration, ActsAtItsTimetag) {
  SimulatedDaemon plain;
  SimulatedDaemon altered;
  for (SimulatedDaemon* daemon : {&plain, &altered}) daemon->send({"/voice/a/pitch", {3000}});
  altered.send_for(10007 / 48000.0, {{"/voice/a/set", {"delay_ms", 20}}});
  plain.run_until(0.3);
  altered.run_until(0.3);
  EXPECT_EQ(std::ranges::mismatch(plain.left, altered.left).in1 - plain.left.begin(), 10007);
}

TEST(Mask, HasItsLevelAndNoGapWhateverTheVoiceDoes) {
  SimulatedDaemon daemon;
  daemon.send({"/voice/a/set", {"mask_db", -20}});
  daemon.run_until(0.2);
  daemon.send({"/voice/a/set", {"gain_db", -120}});
  daemon.send({"/voice/a/set", {"delay_ms", 100}});
  daemon.send(block("/voice/a/stream", steady("pitch", {2000}, 0.1), 0));
  daemon.run_until(1);
  daemon.send({"/voice/a/stop", {}});
  daemon.run_until(1.1);
  for (std::size_t first = 480; first < 48000; first += 96)
    ASSERT_NEAR(decibels(rms(Wave(daemon.left).subspan(first, 96))), -20, 2) << first;
  EXPECT_NEAR(decibels(rms(between(daemon.left, 0.01, 1))), -20, 0.05);
  for (const std::size_t lag : {1, 2, 32, 64})
    EXPECT_NEAR(correlation(Wave(daemon.left).subspan(480, 40000),
                            Wave(daemon.left).subspan(480 + lag, 40000)),
                0, 0.02);
  EXPECT_EQ(peak(between(daemon.left, 1.01, 1.1)), 0);
}

TEST(Mask, ComesInBursts) {
  const std::vector<float> sound =
      sung(steady("pitch", {0}, 1),
           VoiceSettings({{"mask_db", -20.0}, {"mask_on_ms", 70.0}, {"mask_off_ms", 130.0}}));
  for (const double start_s : {0.0, 0.2, 0.8}) {
    EXPECT_NEAR(decibels(rms(between(sound, start_s + 0.005, start_s + 0.065))), -20, 0.3);
    EXPECT_EQ(peak(between(sound, start_s + 0.0701, start_s + 0.1999)), 0);
  }
}

TEST(Alteration, CeilingHoldsAtEveryExtreme) {
  const std::vector<std::pair<const char*, std::array<double, 2>>> extremes{
      {"shift_cents", {-1200, 1200}}, {"delay_ms", {0, 500}},     {"gain_db", {-120, 60}},
      {"alpha_offset", {-1, 1}},      {"beta_offset", {-12, 12}}, {"trachea_cm", {0.8, 10}},
      {"mask_db", {-120, 0}},         {"ramp_ms", {0, 100}},      {"gamma", {5000, 50000}}};
  OfflineVoice offline(VoiceSettings({{"ceiling_db", -20.0}, {"reflection", 0.98}}), 1000, 48000);
  double loudest = 0;
  for (unsigned corner = 0; corner < 1U << extremes.size(); ++corner) {
    for (unsigned i = 0; i < extremes.size(); ++i)
      offline.change(check_setting(extremes[i].first, extremes[i].second[corner >> i & 1U]));
    for (const float sample :
         offline.render(steady("pitch:gain:pitch2", {600, 1000, 9000}, 0.004))) {
      ASSERT_LE(std::abs(sample), 0.1F) << corner;
      loudest = std::max<double>(loudest, sample);
    }
  }
  EXPECT_GT(loudest, 0.099);
}

}  // namespace
}  // namespace syrinx::test::alteration_test
