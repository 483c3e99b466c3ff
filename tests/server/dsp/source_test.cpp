// The sources, against an exact solution, on every SIMD target that this machine has.
#include <algorithm>
#include <cmath>

#include "server/engine/offline_voice.hpp"
#include "tests/bench/paper_loop.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reference.hpp"

namespace syrinx::test::source_test {
namespace {

class Source : public testing::TestWithParam<Kernels> {
 protected:
  static std::vector<float> sing(const Signal& signal, const SettingList& settings = {},
                                 int rate = 48000) {
    return render_offline(signal, VoiceSettings(settings), rate, GetParam()).sound;
  }

  /// The first labium's displacement at each frame of half a second, after as long to settle.
  static std::vector<float> displacement(float alpha, float beta,
                                         const SettingList& settings = {}) {
    VoiceBank bank(1, 48000, GetParam());
    bank.open(0, VoiceSettings(settings).voicing());
    bank.aim(0, {{alpha, beta, 1, resting_alpha, resting_beta, 0}, {}, true});
    std::vector<float> x;
    for (int frame = 0; frame < 48000; ++frame) {
      bank.integrate(0, 0, 1);
      if (frame >= 24000) x.push_back(bank.displacement(0, 0));
    }
    return x;
  }

  static double peak_to_peak(const std::vector<float>& x) {
    return std::ranges::max(x) - std::ranges::min(x);
  }
};

INSTANTIATE_TEST_SUITE_P(Simd, Source, testing::ValuesIn(supported_kernels()),
                         [](const auto& each) { return each.param.target; });

TEST_P(Source, PitchIsWithinACentOfTheReference) {
  ASSERT_EQ(reference_cycles().size(), 16);
  for (const int rate : {44100, 48000, 96000}) {
    for (const ReferenceCycle& cycle : reference_cycles()) {
      const auto sound = sing(steady("alpha:beta", {cycle.alpha, cycle.beta}, 0.4), {}, rate);
      EXPECT_NEAR(cents(pitch_hz(between(sound, 0.2, 0.4, rate), rate), cycle.hz), 0, 1)
          << cycle.hz << " Hz at " << rate;
    }
  }
}

TEST_P(Source, AmplitudeIsWithinOnePercentOfTheReference) {
  for (const ReferenceCycle& cycle : reference_cycles()) {
    EXPECT_NEAR(peak_to_peak(displacement(cycle.alpha, cycle.beta)) / cycle.peak_to_peak, 1, 0.01)
        << cycle.hz << " Hz";
  }
}

TEST_P(Source, FallsSilentAtRestingPressure) {
  // With displacement as the source nothing is gated, so this is the oscillation's own decay.
  for (const char* source : {"velocity", "displacement"}) {
    for (const ReferenceCycle& cycle : reference_cycles()) {
      const auto sound = sing(steady("alpha:beta", {cycle.alpha, cycle.beta}, 0.1) +
                                  steady("alpha:beta", {0.05F, cycle.beta}, 0.3),
                              {{"source", source}});
      const double singing = peak(between(sound, 0.05, 0.1));
      EXPECT_GT(decibels(singing), -60) << cycle.beta;
      EXPECT_LT(decibels(peak(between(sound, 0.3, 0.4)) / singing), -60)
          << source << " at " << cycle.beta;
    }
  }
}

TEST_P(Source, AliasesAreSixtyDecibelsDown) {
  for (const char* tract : {"full", "none"}) {
    for (const ReferenceCycle& cycle : reference_cycles()) {
      const auto sound =
          sing(steady("alpha:beta", {cycle.alpha, cycle.beta}, 0.5), {{"tract", tract}});
      const Spectrum spectrum(between(sound, 0.3, 0.5));
      EXPECT_LT(decibels(spectrum.highest_stray(spectrum.pitch_hz()) /
                         spectrum.highest_between(0, 24000)),
                -60)
          << cycle.hz << " Hz, tract " << tract;
    }
  }
}

TEST_P(Source, NoiseIsAsRoughAtAnyRateAndSilentAtRest) {
  const auto roughness_db = [](float noise, int rate) {
    const auto sound = sing(steady("pitch:noise", {4000, noise}, 2), {}, rate);
    const Spectrum spectrum(between(sound, 0.1, 2, rate), rate);
    double sum = 0;
    for (int hz = 4500; hz < 5000; hz += 5) sum += spectrum.highest_between(hz, hz + 5);
    return decibels(sum);
  };
  EXPECT_NEAR(roughness_db(0.02F, 48000) - roughness_db(0.002F, 48000), 20, 1);
  EXPECT_NEAR(roughness_db(0.02F, 96000), roughness_db(0.02F, 48000), 1.5);
  EXPECT_EQ(peak(sing(steady("alpha:beta:noise", {0.05F, -1, 1}, 0.1))), 0);
}

TEST_P(Source, BothSidesSoundAtOnce) {
  const auto sound = sing(steady("alpha:beta:alpha2:beta2", {-0.15F, -0.5F, -0.15F, -1}, 0.3));
  const Spectrum spectrum(between(sound, 0.1, 0.3));
  EXPECT_GT(spectrum.near(3220.6), 0.02);
  EXPECT_GT(spectrum.near(4161.2), 0.02);
}

TEST_P(Source, GammaScalesThePitchExactly) {
  const auto sound = sing(steady("alpha:beta", {-0.15F, -0.2F}, 0.3),
                          {{"gamma", 23500 * std::exp2(100.0 / 1200)}});
  EXPECT_NEAR(cents(pitch_hz(between(sound, 0.1, 0.3)), 2330.135), 100, 0.5);
}

TEST_P(Source, Sitt2010TakesThePapersOwnSteps) {
  for (const float beta : {0.0F, -0.05F, -1.943F}) {
    PaperLoop paper;
    std::vector<float> expected;
    for (int frame = 0; frame < 48000; ++frame) {
      paper.next(-0.15F, beta);
      if (frame >= 24000) expected.push_back(paper.x());
    }
    const std::vector<float> x = displacement(-0.15F, beta, {{"preset", "sitt2010"}});
    EXPECT_NEAR(cents(pitch_hz(x), pitch_hz(expected)), 0, 0.1) << beta;
    EXPECT_NEAR(peak_to_peak(x) / peak_to_peak(expected), 1, 0.001) << beta;
  }
}

TEST_P(Source, Sitt2010HasThePapersFaults) {
  const SettingList paper{{"preset", "sitt2010"}};
  EXPECT_NEAR(cents(pitch_hz(displacement(-0.15F, 0, paper)), 304.7876), -70, 2);
  EXPECT_NEAR(peak_to_peak(displacement(-0.15F, -1.943F, paper)) / 0.8627281, 1.376, 0.002);
  EXPECT_GT(peak_to_peak(displacement(0.05F, -3, paper)), 0.1);
}

TEST_P(Source, DefaultOnsetDoesNotThumpAsDisplacementDoes) {
  const Signal note =
      steady("alpha:beta", {0.05F, -0.5F}, 0.3) + steady("alpha:beta", {-0.15F, -0.5F}, 0.1);
  const auto rumble_db = [&](const SettingList& settings) {
    const auto sound = sing(note, settings);
    const Spectrum spectrum(between(sound, 0.28, 0.32));
    return decibels(spectrum.highest_between(0, 400) / spectrum.near(3220.6));
  };
  EXPECT_LT(rumble_db({}), -40);
  EXPECT_GT(rumble_db({{"preset", "sitt2010"}}), -30);
  EXPECT_EQ(peak(between(sing(note), 0, 0.3)), 0);
}

}  // namespace
}  // namespace syrinx::test::source_test
