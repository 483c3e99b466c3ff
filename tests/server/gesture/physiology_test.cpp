// EMG and pressure, against closed forms.
#include <cmath>
#include <numbers>
#include <random>

#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::physiology_test {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

std::vector<Gesture> gestures_of(const Signal& signal, const SettingList& settings = {}) {
  return Transducer(VoiceSettings(settings).sensing()).convert(signal).gestures;
}

Muscle muscle_with(const SettingList& settings, double rate) {
  Muscle muscle;
  muscle.tune(VoiceSettings(settings).sensing(), rate);
  return muscle;
}

class AtAnyRate : public testing::TestWithParam<int> {
 protected:
  double rate = GetParam();
};

INSTANTIATE_TEST_SUITE_P(Hz, AtAnyRate, testing::Values(1000, 7999, 30000, 44150, 96000));

/// EMG that alternates in sign at each frame has no offset, and rectifies to a step.
TEST_P(AtAnyRate, SmootherFollowsItsClosedForm) {
  Muscle muscle = muscle_with({{"hum_hz", "none"}}, rate);
  muscle(0);
  for (int n = 1; n < 0.06 * rate; ++n)
    ASSERT_NEAR(muscle(n % 2 == 0 ? 1 : -1), 1 - std::exp(-n / rate / 0.010), 20 / rate) << n;

  Smoother alone{smoothing_step(0.010, rate)};
  for (int n = 1; n < 0.06 * rate; ++n)
    ASSERT_NEAR(alone(1), 1 - std::exp(-n / rate / 0.010), 1e-12);
}

TEST_P(AtAnyRate, OffsetAndHumAreRemovedAndEmgIsKept) {
  for (const double mains : {50.0, 60.0}) {
    const auto activity = [&](double emg, const SettingValue& setting) {
      Muscle muscle = muscle_with({{"hum_hz", setting}}, rate);
      double v = 0;
      for (int n = 0; n < 1.5 * rate; ++n) {
        const double t = n / rate;
        v = muscle(300 + std::sin(two_pi * mains * t) + 0.5 * std::sin(two_pi * 3 * mains * t + 1) +
                   emg * std::sin(two_pi * 327 * t));
      }
      return v;
    };
    EXPECT_GT(activity(0, "none"), 0.5);
    EXPECT_LT(activity(0, mains), 0.001);
    EXPECT_NEAR(activity(1, mains), 2 / std::numbers::pi, 0.08);
  }
}

TEST_P(AtAnyRate, PressureSoundsWithinAMillisecond) {
  for (const double beta : {-0.005, -0.5, -4.0}) {
    for (int late = 0; late < 7; ++late) {
      const double onset_s = (std::round(0.05 * rate) + late) / rate;
      const auto pressure = [&](double t) { return t >= onset_s ? 1 : 0; };
      const std::vector<float> sound =
          sung(sampled("pressure", {pressure}, 0.07, static_cast<float>(rate)),
               VoiceSettings({{"emg_left_a0", beta}}));
      EXPECT_THAT(static_cast<double>(onset(sound)) - onset_s * 48000,
                  AllOf(testing::Ge(0), testing::Le(48)))
          << beta;
    }
  }
}

TEST_P(AtAnyRate, CuttingIntoBlocksChangesNoBit) {
  const Signal all = rig_recording({.rate = GetParam()});
  const Signal rig = all.slice(0, all.frames() / 6);
  const Signal microphone{Layout::parse("sound"), rig.rate, rig.channel(Channel::sound)};
  const VoiceSettings voice(rig_calibration());
  for (const Signal& signal : {rig, microphone}) {
    std::mt19937 random(1);
    OfflineVoice offline(voice, signal.rate, 48000);
    std::vector<float> sound;
    for (std::size_t first = 0, size = 0; first < signal.frames(); first += size) {
      size = 1 + random() % (random() % 2 == 0 ? 3 : 90);
      std::ranges::copy(offline.render(signal.slice(first, size)), std::back_inserter(sound));
    }
    EXPECT_TRUE(sound == sung(signal, voice));
    EXPECT_TRUE(rate < 2000 || peak(sound) > 0.01);
  }
}

TEST_P(AtAnyRate, WildSamplesGiveFiniteSoundUnderTheCeiling) {
  std::mt19937 random(1);
  const auto wild = [&](double /*t*/) {
    return std::array{0.0, 3e38, -3e38, 1e-40, 1.0}[random() % 5];
  };
  const SettingList extreme{{"emg_left_a2", 1e18},
                            {"emg_right_a1", -1e18},
                            {"pressure_map", "continuous"},
                            {"pressure_full", -1e18}};
  for (const Signal& signal : {sampled("sound", {wild}, 0.1, static_cast<float>(rate)),
                               sampled("pressure:emg_left:emg_right:sound",
                                       {wild, wild, wild, wild}, 0.1, static_cast<float>(rate))}) {
    EXPECT_THAT(
        sung(signal, VoiceSettings(extreme)),
        testing::Each(testing::FloatNear(0, static_cast<float>(from_decibels(-3)) + 1e-6F)));
  }
}

TEST(Physiology, EachSideHasItsPolynomialAndItsLead) {
  const auto left = [](double t) { return 1 + 10 * t; };
  const auto right = [](double t) { return 3 - 5 * t; };
  const std::vector<Gesture> gestures = gestures_of(
      sampled("emg_right:pressure:emg_left", {right, [](double) { return 1; }, left}, 0.1, 1000),
      {{"emg_input", "envelope"},
       {"sides", "both"},
       {"emg_left_a0", 0.01},
       {"emg_left_a1", -0.02},
       {"emg_left_a2", -0.003},
       {"emg_right_a0", -0.5},
       {"emg_right_a1", 0.1},
       {"emg_right_a2", -0.25},
       {"emg_right_lead_ms", 7.0}});
  for (std::size_t ms = 7; ms < 100; ++ms) {
    const double l = left(static_cast<double>(ms) / 1000);
    const double r = right(static_cast<double>(ms - 7) / 1000);
    ASSERT_NEAR(gestures[ms][control::beta(0)], 0.01 - 0.02 * l - 0.003 * l * l, 1e-7);
    ASSERT_NEAR(gestures[ms][control::beta(1)], -0.5 + 0.1 * r - 0.25 * r * r, 1e-6);
    ASSERT_TRUE(sings(gestures[ms], 0) && sings(gestures[ms], 1));
  }
}

TEST(Physiology, RightMuscleHandsTheSongToTheHighSource) {
  const Signal signal{Layout::parse("pressure:emg_left:emg_right"),
                      1000,
                      {1, 0, 0.5, 1, 0, 1.05F, 1, 0, 1.2F, 1, 0, 0.95F, 1, 0, 0.8F}};
  std::vector<int> sides;
  for (const Gesture& gesture : gestures_of(signal, {{"emg_input", "envelope"},
                                                     {"emg_right_threshold", 1.1},
                                                     {"emg_right_hysteresis", 0.2}}))
    sides.push_back((sings(gesture, 0) ? 1 : 0) + (sings(gesture, 1) ? 2 : 0));
  EXPECT_THAT(sides, ElementsAre(1, 1, 2, 2, 1));
}

TEST(Physiology, PressureGateHasHysteresis) {
  for (const float sign : {1.0F, -1.0F}) {
    Signal signal{Layout::parse("pressure"), 1000, {0, 0.45F, 0.55F, 0.45F, 0.35F, 0.25F, 0.45F}};
    for (float& sample : signal.samples) sample *= sign;
    std::vector<float> alphas;
    for (const Gesture& gesture :
         gestures_of(signal, {{"pressure_threshold", 0.5},
                              {"pressure_hysteresis", 0.2},
                              {"pressure_polarity", sign > 0 ? "normal" : "inverted"}}))
      alphas.push_back(gesture[control::alpha(0)]);
    EXPECT_THAT(alphas, ElementsAre(0.05F, 0.05F, -0.15F, -0.15F, -0.15F, 0.05F, 0.05F));
  }
}

TEST(Physiology, MicrophoneKeepsASilentBreathSilent) {
  const auto song = [](double t) {
    return t > 0.1 && t < 0.2 ? 0.1 * std::sin(two_pi * 3000 * t) : 0;
  };
  const std::vector<float> sound =
      sung(sampled("pressure:sound", {[](double) { return 1; }, song}, 0.3, 30000));
  EXPECT_NEAR(static_cast<double>(onset(sound)) / 48000, 0.1005, 0.0005);
  EXPECT_NEAR(static_cast<double>(offset(sound)) / 48000, 0.21, 0.01);
  EXPECT_NEAR(pitch_hz(between(sound, 0.12, 0.2)), 906, 2);  // The voice's own, and not the song's.
}

TEST(Physiology, ContinuousMapMovesAlphaAndGainAndLeavesThePitchNear) {
  const SettingList settings{{"pressure_map", "continuous"},
                             {"pressure_threshold", 0.2},
                             {"pressure_hysteresis", 0.1},
                             {"pressure_full", 0.9}};
  for (const auto& [pressure, share] : {std::pair{0.3F, 0.25}, {0.7F, 0.75}, {5.0F, 1.0}}) {
    const Signal signal = steady("pressure", {pressure}, 0.3);
    const Gesture gesture = gestures_of(signal, settings).back();
    EXPECT_NEAR(gesture[control::gain(0)], share, 1e-6);
    EXPECT_NEAR(gesture[control::alpha(0)], -0.13 - 0.05 * share, 1e-6);
    EXPECT_NEAR(cents(pitch_hz(between(sung(signal, VoiceSettings(settings)), 0.1, 0.3)), 906), 0,
                60);
  }
}

TEST(Physiology, HumIsStillInPhaseAfterLostFrames) {
  const auto hum = [](int n) { return std::sin(two_pi * 50 * n / 30000); };
  Muscle muscle = muscle_with({}, 30000);
  for (int n = 0; n < 45000; ++n) muscle(hum(n));
  muscle.skip(300);
  for (int n = 45300; n < 46000; ++n) ASSERT_LT(muscle(hum(n)), 0.001);
}

TEST(Physiology, LayoutsMixNoGesturesWithRawChannels) {
  EXPECT_THAT(complaint([] { Layout::parse("pressure:beta"); }),
              HasSubstr("either beta or pressure, EMG and sound"));
  EXPECT_EQ(gestures_of(steady("pressure:gain", {1, 0.5F}, 0.001)).at(0)[control::gain(0)], 0.5F);
}

}  // namespace
}  // namespace syrinx::test::physiology_test
