// The tract against its equations, and the limiter.
#include <rapidcheck.h>

#include <complex>
#include <numbers>

#include "server/dsp/limiter.hpp"
#include "server/engine/offline_voice.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::tract_test {
namespace {

using std::numbers::pi;

/// What the tract does to a note of this pitch, as a factor.
double response(float hz, SettingList settings) {
  const auto level = [&] {
    const auto sound =
        render_offline(steady("pitch", {hz}, 0.3), VoiceSettings(settings), 48000).sound;
    return Spectrum(between(sound, 0.1, 0.3)).near(hz);
  };
  const double filtered = level();
  settings.push_back({"tract", "none"});
  return filtered / level();
}

double tube(double hz, double length_cm) {
  return 1 / std::abs(1.0 + 0.9 * std::polar(1.0, -2 * pi * hz * 2 * length_cm / 34300));
}

/// The circuit of Boari et al. 2015.
double cavity_and_beak(double hz) {
  const std::complex<double> s(0, 2 * pi * hz);
  const auto beak = 5e6 + s * 1e4;
  const auto cavity = 6e5 + 4.5e10 / s;
  const auto both = beak * cavity / (beak + cavity);
  return std::abs(both / (both + s * 82.0) * 5e6 / beak);
}

TEST(Tract, TracheaIsAQuarterWaveTubeOfAnyLength) {
  for (const double length : {1.9, 2.05, 3.0}) {
    const SettingList settings{{"tract", "trachea"}, {"trachea_cm", length}};
    const double scale = response(1000, settings) / tube(1000, length);
    for (const float hz : {2000.0F, 2858.0F, 4183.0F, 4513.0F, 6000.0F}) {
      EXPECT_NEAR(decibels(response(hz, settings) / (scale * tube(hz, length))), 0, 0.5)
          << hz << " Hz, " << length << " cm";
    }
  }
}

/// By transmission lines, and not by waves: the flow at the syrinx for a unit of it at the beak.
double two_tubes(double hz, double trachea_cm, double beak_cm, double area_ratio) {
  const std::complex<double> i(0, 1);
  const double one = 2 * pi * hz * trachea_cm / 34300;
  const double two = 2 * pi * hz * beak_cm / 34300;
  const double load = (1 - 0.8) / (1 + 0.8);
  const auto pressure = (load * std::cos(two) + i * std::sin(two)) / area_ratio;
  const auto flow = std::cos(two) + i * load * std::sin(two);
  return 1 / std::abs(flow * std::cos(one) + i * pressure * std::sin(one));
}

TEST(Tract, TwoTubesResonateWhereTransmissionLinesDo) {
  for (const auto [trachea, beak, ratio] : {std::array{3.0, 1.0, 2.667}, {4.0, 2.5, 0.4}}) {
    const SettingList settings{{"tract", "tubes"},  {"gain_db", -20.0},
                               {"reflection", 0.8}, {"trachea_cm", trachea},
                               {"beak_cm", beak},   {"beak_area_ratio", ratio}};
    const auto theory = [&, t = trachea, b = beak, r = ratio](double hz) {
      return two_tubes(hz, t, b, r);
    };
    const double scale = response(700, settings) / theory(700);
    int resonances = 0;
    for (int hz = 500; hz < 7000; hz += 5) {
      if (theory(hz) < std::max(theory(hz - 5), theory(hz + 5))) continue;
      ++resonances;
      const auto at = static_cast<float>(hz);
      // The interpolators lose a little on each round trip, and more at a high pitch.
      EXPECT_NEAR(decibels(response(at, settings) / (scale * theory(hz))), 0, 1) << hz;
      EXPECT_GT(response(at, settings),
                std::max(response(0.97F * at, settings), response(1.03F * at, settings)))
          << hz;
    }
    EXPECT_GE(resonances, 2);
  }
}

TEST(Tract, TwoTubesOfAnyShapeFallSilent) {
  for (const double ratio : {0.1, 1.0, 10.0}) {
    for (const double trachea : {0.8, 3.3, 10.0}) {
      const VoiceSettings voice({{"tract", "tubes"},
                                 {"reflection", 0.98},
                                 {"trachea_cm", trachea},
                                 {"beak_cm", 11 - trachea - 0.2},
                                 {"beak_area_ratio", ratio}});
      const auto sound =
          render_offline(steady("pitch", {600}, 0.1) + steady("pitch", {0}, 3), voice, 48000).sound;
      EXPECT_LT(peak(between(sound, 3, 3.1)), 0.01 * peak(sound)) << ratio << ", " << trachea;
    }
  }
}

TEST(Tract, CavityAndBeakFollowTheCircuit) {
  const auto relative = [](float hz) {
    return response(hz, {}) / response(hz, {{"tract", "trachea"}}) / cavity_and_beak(hz);
  };
  for (const float hz : {500.0F, 2000.0F, 3700.0F, 5000.0F})
    EXPECT_NEAR(decibels(relative(hz) / relative(1000)), 0, 0.5) << hz;
}

TEST(Tract, CavityChannelsSoundAsTheSettingsDo) {
  for (const float hz : {600.0F, 3000.0F, 11000.0F}) {
    const auto set = render_offline(steady("pitch", {700}, 0.1),
                                    VoiceSettings({{"cavity_hz", hz}, {"cavity_q", 6.0}}), 44100)
                         .sound;
    const auto moved =
        render_offline(steady("pitch:cavity_hz:cavity_q", {700, hz, 6}, 0.1), {}, 44100).sound;
    EXPECT_THAT(moved,
                testing::Pointwise(testing::FloatNear(static_cast<float>(peak(set) / 1000)), set));
  }
  EXPECT_EQ(render_offline(steady("pitch:cavity_hz", {700, 0}, 0.1), {}, 48000).sound,
            render_offline(steady("pitch", {700}, 0.1), {}, 48000).sound);
}

TEST(Tract, DisplacementLeavesNoDirectCurrent) {
  const auto sound = render_offline(steady("alpha:beta", {-0.15F, -0.02F}, 1),
                                    VoiceSettings(SettingList{{"preset", "sitt2010"}}), 48000)
                         .sound;
  EXPECT_LT(decibels(Spectrum(between(sound, 0.5, 1)).highest_between(0, 5)), -90);
}

TEST(Limiter, HoldsALoudNoteAtTheCeilingWithoutClipping) {
  const auto sound =
      render_offline(steady("pitch", {4400}, 0.3),
                     VoiceSettings({{"gain_db", 40.0}, {"ceiling_db", -20.0}}), 48000)
          .sound;
  EXPECT_LE(peak(sound), 0.1F);
  EXPECT_GT(peak(between(sound, 0.1, 0.3)), 0.099);
  const Spectrum spectrum(between(sound, 0.1, 0.3));
  EXPECT_LT(decibels(spectrum.near(3 * 4400) / spectrum.near(4400)), -50);
}

TEST(Limiter, ItsAliasesAreSixtyDecibelsDown) {
  for (const float hz : {317.0F, 523.0F, 811.0F, 1234.0F, 2511.0F, 4400.0F, 6211.0F, 7919.0F}) {
    const auto sound =
        render_offline(steady("pitch", {hz}, 0.7),
                       VoiceSettings({{"gain_db", 30.0}, {"ceiling_db", -20.0}}), 48000)
            .sound;
    const Spectrum spectrum(between(sound, 0.5, 0.7));
    EXPECT_GT(peak(between(sound, 0.5, 0.7)), 0.097) << hz;
    EXPECT_LT(
        decibels(spectrum.highest_stray(spectrum.pitch_hz()) / spectrum.highest_between(0, 24000)),
        -60)
        << hz;
  }
}

TEST(Limiter, GivesTheSameSoundWhenItIsLeftOutWhileIdle) {
  Limiter always(0.5, 8000);
  Limiter when_needed = always;
  int left_out = 0;
  for (const float level :
       {0.4F, 0.5F, 0.1F, -0.6F, 0.1F, 0.1F, 0.45F, 0.45F, NAN, INFINITY, 0.3F}) {
    const std::vector<float> sound(50, level);
    const bool is_idle = when_needed.is_idle_for(sound);
    left_out += is_idle ? 1 : 0;
    for (const float sample : sound)
      ASSERT_EQ(is_idle ? sample : when_needed(sample), always(sample)) << level;
  }
  EXPECT_EQ(left_out, 5);
}

TEST(Limiter, AnyGesturesAndSettingsGiveFiniteSoundUnderTheCeiling) {
  EXPECT_TRUE(rc::check([] {
    VoiceSettings settings;
    for (const Setting& setting : all_settings()) {
      settings.*setting.field =
          setting.choices.empty()
              ? std::lerp(setting.least, setting.most, *rc::gen::element(0.0, 0.3, 1.0))
              : (*rc::gen::elementOf(std::vector(setting.choices.begin(), setting.choices.end())))
                    .value;
    }
    Signal signal{
        Layout::parse(settings.is_direct()
                          ? "sound"
                          : "alpha:beta:gain:alpha2:beta2:noise:noise2:cavity_hz:cavity_q:gain2"),
        *rc::gen::element(100.0F, 4000.0F),
        {}};
    signal.samples = *rc::gen::container<std::vector<float>>(
        200, rc::gen::element(-3e38F, -12.0F, -1.0F, -0.15F, 0.0F, 1e-40F, 1.0F, 3e38F));
    const auto sound =
        render_offline(signal, settings, *rc::gen::element(8000, 44100, 192000)).sound;
    RC_ASSERT(peak(sound) <= static_cast<float>(from_decibels(settings.ceiling_db)));
  }));
}

}  // namespace
}  // namespace syrinx::test::tract_test
