// The live copy of a microphone.
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "server/gesture/pitch_map.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::sound_transducer_test {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

/// Like a zebra finch's: next to nothing at the fundamental, and a formant at the sixth harmonic.
std::vector<double> stack() { return {0.02, 0.1, 0.2, 0.4, 0.7, 1, 0.7, 0.4, 0.2, 0.1}; }

/// It starts abruptly, at 0.1 s.
Signal note(double hz, const std::vector<double>& harmonics, float rate = 48000,
            double seconds = 0.3) {
  return sampled("sound", {[&](double t) {
                   double sum = 0;
                   for (int k = 1; k <= std::ssize(harmonics) && k * hz < rate / 2; ++k)
                     sum += 0.05 * harmonics[k - 1] * std::sin(two_pi * k * hz * (t - 0.1));
                   return t < 0.1 ? 0 : sum;
                 }},
                 seconds, rate);
}

Signal heard(std::vector<float> sound) { return {Layout::parse("sound"), 48000, std::move(sound)}; }

/// The first sample from which every cycle of the copy is loud and has this period, within 4%.
std::size_t right_from(Wave copy, std::size_t period) {
  const double level = rms(copy.last(10 * period));
  const auto is_right = [&](std::size_t first) {
    const auto likeness = [&](std::size_t lag) {
      return correlation(copy.subspan(first, period), copy.subspan(first + lag, period));
    };
    return rms(copy.subspan(first, period)) > level / 4 &&
           likeness(period) > std::cos(two_pi * 0.04) && likeness(period / 2) < 0.9;
  };
  std::size_t first = copy.size() - 2 * period;
  while (first > 0 && is_right(first - 1)) --first;
  return first;
}

VoiceSettings fixed_timbre() { return VoiceSettings(SettingList{{"sound_timbre", "fixed"}}); }

TEST(SoundTransducer, ToneIsCopiedAtItsPitchWithinThreeMilliseconds) {
  for (const float rate : {22050.0F, 30000.0F, 48000.0F, 96000.0F}) {
    for (const std::size_t period : {23, 20, 16, 13, 12, 11, 10, 9, 8, 7, 6}) {
      const double hz = 48000.0 / static_cast<double>(period);
      const std::size_t right = right_from(sung(note(hz, {1}, rate, 0.15), fixed_timbre()), period);
      EXPECT_THAT(right, AllOf(testing::Gt(4800), testing::Le(4800 + 3 * 48)))
          << hz << " Hz at " << rate;
    }
  }
}

TEST(SoundTransducer, StackIsCopiedAtItsPitchWithinEightMilliseconds) {
  for (const float rate : {22050.0F, 30000.0F, 48000.0F, 96000.0F}) {
    for (const auto& harmonics :
         {stack(), std::vector<double>(12, 0.4), {1, 0.5, 0.33, 0.25, 0.2}}) {
      EXPECT_THAT(right_from(sung(note(600, harmonics, rate, 0.2), fixed_timbre()), 80),
                  AllOf(testing::Gt(4800), testing::Le(4800 + 8 * 48)))
          << rate;
    }
  }
}

TEST(SoundTransducer, FollowingTheTimbreIsAsPrompt) {
  const VoiceSettings voice(SettingList{{"sound_timbre", "follow"}});
  for (const float rate : {22050.0F, 30000.0F, 48000.0F, 96000.0F}) {
    const std::size_t tone_ms = rate < 30000 ? 4 : 3;
    for (const std::size_t period : {23, 20, 16, 13, 12, 11, 10, 9, 8, 7, 6}) {
      const double hz = 48000.0 / static_cast<double>(period);
      EXPECT_LE(right_from(sung(note(hz, {1}, rate, 0.15), voice), period), 4800 + tone_ms * 48)
          << hz << " Hz at " << rate;
    }
    for (const auto& harmonics : {stack(), std::vector<double>(12, 0.4), {1, 0.5, 0.33, 0.25, 0.2}})
      EXPECT_LE(right_from(sung(note(600, harmonics, rate, 0.2), voice), 80), 4800 + 8 * 48)
          << harmonics[0] << " at " << rate;
  }
}

TEST(SoundTransducer, CopyHasThePitchAndTheLevelOfTheSound) {
  for (const auto& [hz, rate] : {std::pair{400.0, 1000.0F},
                                 {1500, 8000},
                                 {440, 44150},
                                 {715, 30000},
                                 {1234, 96000},
                                 {3000, 32000},
                                 {4513, 48000},
                                 {6900, 44100}}) {
    std::vector<float> followed = sung(note(hz, {1}, rate, 0.4));
    // Under a low note the moving tract leaves an offset, which is no tone.
    const Wave held = between(followed, 0.2, 0.4);
    const float offset = std::reduce(held.begin(), held.end()) / static_cast<float>(held.size());
    EXPECT_LT(std::abs(offset), 0.1 * rms(held)) << hz;
    for (float& sample : followed) sample -= offset;
    const Spectrum spectrum(between(followed, 0.2, 0.4));
    EXPECT_EQ(spectrum.near(hz), spectrum.highest_between(0, 24000)) << hz;
    EXPECT_LT(decibels(spectrum.highest_stray(hz) / spectrum.near(hz)), hz == 440 ? -50 : -28)
        << hz;
    EXPECT_NEAR(decibels(rms(between(followed, 0.2, 0.4)) / (0.05 / std::numbers::sqrt2)), 0, 1.5)
        << hz;
    const std::vector<float> copy = sung(note(hz, {1}, rate, 0.4), fixed_timbre());
    const Wave steady_part = between(copy, 0.2, 0.4);
    EXPECT_NEAR(cents(pitch_hz(steady_part), hz), 0, 5) << hz;
    EXPECT_NEAR(decibels(rms(steady_part) / (0.05 / std::numbers::sqrt2)), 0, 1.5) << hz;
  }
  // Towards the trachea's notch at 9 kHz, the gain no longer makes up for all of it.
  const std::vector<float> high = sung(note(7900, {1}, 44100, 0.4));
  EXPECT_NEAR(cents(pitch_hz(between(high, 0.2, 0.4)), 7900), 0, 5);
  EXPECT_NEAR(decibels(rms(between(high, 0.2, 0.4)) / (0.05 / std::numbers::sqrt2)), -3, 3);
  for (const double hz : {380.0, 550.0, 830.0, 1150.0})
    EXPECT_NEAR(cents(pitch_hz(between(sung(note(hz, stack())), 0.15, 0.3)), hz), 0, 5) << hz;
}

TEST(SoundTransducer, GateFollowsTheNoiseFloorUpAndDown) {
  std::mt19937 random(1);
  std::normal_distribution<double> hiss;
  const auto room = [&](double t) {
    const double fan =
        t > 0.5 && t < 3 ? 0.02 * std::sin(two_pi * 900 * t) + 0.01 * hiss(random) : 0;
    const double loud_call = t > 2.5 && t < 2.6 ? 0.3 : 0;
    const double soft_call = t > 3.2 && t < 3.3 ? 0.01 : 0;
    return 0.3 + fan + 0.0002 * hiss(random) +
           (loud_call + soft_call) * std::sin(two_pi * 4000 * t);
  };
  const std::vector<float> copy =
      sung(sampled("sound", {room}, 3.5, 24000), VoiceSettings({{"sound_floor_s", 1.0}}));
  EXPECT_EQ(peak(between(copy, 0, 0.5)), 0);
  EXPECT_GT(peak(between(copy, 0.6, 0.7)), 0.01);  // The fan is new...
  EXPECT_LT(peak(between(copy, 1.8, 2.5)), 1e-6);  // ...and then it is the floor.
  EXPECT_NEAR(pitch_hz(between(copy, 2.52, 2.6)), 4000, 40);
  EXPECT_NEAR(pitch_hz(between(copy, 3.22, 3.3)), 4000, 40);
}

/// Its period goes on fitting the high note, which is its octave.
TEST(SoundTransducer, ALowNoteIsLetGoWhenAHighOneFollows) {
  const auto song = [](double t) {
    const double hz = t < 0.1 ? 1300 : 2600;
    return t < 0.05 ? 0 : 0.1 * (std::sin(two_pi * hz * t) + std::sin(two_pi * 2 * hz * t));
  };
  const std::vector<float> copy = sung(sampled("sound", {song}, 0.15, 48000), fixed_timbre());
  const std::vector<float> followed = sung(sampled("sound", {song}, 0.15, 48000));
  const Spectrum after(between(followed, 0.11, 0.115));
  EXPECT_LT(decibels(after.near(1300) / after.near(2600)), -20);
  EXPECT_NEAR(pitch_hz(between(copy, 0.07, 0.1)), 1300, 13);
  EXPECT_NEAR(pitch_hz(between(copy, 0.11, 0.115)), 2600, 60);
}

/// The cavity rings at 4 kHz, and the tract all but stops 6.5 kHz.
TEST(SoundTransducer, AJumpAcrossTheCavityMakesNoClick) {
  for (const std::string timbre : {"fixed", "follow"}) {
    for (const auto& hz : {std::array{6500.0, 900.0}, {6500, 2500}, {2500, 5100}, {1100, 6000}}) {
      const auto song = [&](double t) {
        return t < 0.05 ? 0 : 0.02 * std::sin(two_pi * hz[t < 0.1 ? 0 : 1] * t);
      };
      const std::vector<float> copy = sung(sampled("sound", {song}, 0.15, 48000),
                                           VoiceSettings(SettingList{{"sound_timbre", timbre}}));
      const double steady =
          std::max(peak(between(copy, 0.08, 0.1)), peak(between(copy, 0.13, 0.15)));
      // Bands that suited a low note take a few milliseconds to suit a far higher one.
      const bool bands_lag = timbre == "follow" && hz[1] > 5 * hz[0];
      EXPECT_LT(decibels(peak(between(copy, 0.1, 0.13)) / steady), bands_lag ? 8 : 4)
          << timbre << ", " << hz[0] << " to " << hz[1];
    }
  }
}

TEST(SoundTransducer, AMutedCopyKeepsTheSteadierPitch) {
  const auto gestures = [](const SettingList& settings) {
    return Transducer(VoiceSettings(settings).sensing())
        .convert(note(3050, {1}, 48000, 0.2))
        .gestures;
  };
  const auto fixed = gestures({{"sound_timbre", "fixed"}});
  EXPECT_TRUE(gestures({{"mute", "both"}}) == fixed);
  EXPECT_FALSE(gestures({{"mute", "left"}}) == fixed);
}

TEST(SoundTransducer, RumbleAndHumAreShutOut) {
  std::mt19937 random(1);
  std::normal_distribution<double> hiss;
  std::array<Smoother, 4> lowpass{};
  lowpass.fill({smoothing_step(0.0002, 16000)});
  const Contour rumble = [&](double /*t*/) {
    return 0.05 * lowpass[0](lowpass[1](lowpass[2](lowpass[3](hiss(random)))));
  };
  const Contour hum = [](double t) { return std::sin(two_pi * 60 * t) > 0 ? 0.02 : -0.02; };
  for (const Contour& room : {rumble, hum}) {
    const GestureRun run =
        Transducer(VoiceSettings().sensing()).convert(sampled("sound", {room}, 10, 16000));
    const auto later = std::span(run.gestures).last(run.gestures.size() / 2);
    EXPECT_LT(
        std::ranges::count_if(later, [](const Gesture& gesture) { return sings(gesture, 0); }),
        later.size() / 100);
  }
}

/// Zysman et al. 2005, with the volts of their circuit as 2000 /s of B and 4·10⁸ /s² of ε. With
/// half that B, the oscillator starts and stops too slowly to follow 5 Hz.
class RoundTrip : public testing::TestWithParam<bool> {
 protected:
  static double pressure(double t) {
    return GetParam() ? 3 * std::sin(two_pi * 5 * t) + 2 : 3 * std::cos(two_pi * 5 * t) + 1;
  }
  static double tension(double t) {
    return GetParam() ? 0.25 * std::sin(two_pi * 5 * t) + 0.25
                      : 0.75 * std::sin(two_pi * 5 * t) + 1.25;
  }

  /// x' = y, y' = By − εx − d·x²y. It uses nothing of the product.
  static std::vector<float> tonal_song() {
    constexpr int steps = 40;
    constexpr double dt = 1 / (48000.0 * steps);
    std::mt19937 random(1);
    std::normal_distribution<double> tremor(0, 0.03);
    std::vector<float> song;
    double x = 0;
    double y = 0;
    for (int n = 0; n < 48000 * steps; ++n) {
      const double t = n * dt;
      y += dt * ((2000 * pressure(t) - 2e8 * x * x) * y - 4e8 * (tension(t) + 0.25) * x);
      x += dt * y;
      if (n % steps != 0) continue;
      y += tremor(random);
      song.push_back(static_cast<float>(15 * x));
    }
    return song;
  }

  struct Recovery {
    double pressure_r, tension_r;
  };

  /// In that model pressure goes as the square of the envelope, and tension as that of the pitch.
  /// Both stand behind the paper's gate, at a tenth of the peak.
  static Recovery recovered_from(const std::vector<float>& sound) {
    const Sensing sensing = VoiceSettings().sensing();
    const Loudness loudness(sensing.voicing, 48000);
    const GestureRun run = Transducer(sensing).convert(heard(sound));
    std::array<std::vector<float>, 4> traces;
    const double gate = 0.1 * peak(sound) / std::numbers::sqrt2;
    for (std::size_t i = 0; i < run.gestures.size(); ++i) {
      const double t = static_cast<double>(i * run.stride) / 48000;
      const double hz = PitchMap::instance().hz(run.gestures[i][control::beta(0)], 23500);
      const double envelope = run.gestures[i][control::gain(0)] * loudness.rms(hz);
      if (envelope < gate) continue;
      const std::array values{pressure(t), envelope * envelope, tension(t), hz * hz};
      for (std::size_t k = 0; k < 4; ++k) traces[k].push_back(static_cast<float>(values[k]));
    }
    EXPECT_GT(traces[0].size(), run.gestures.size() / 2);
    return {correlation(traces[0], traces[1]), correlation(traces[2], traces[3])};
  }
};

INSTANTIATE_TEST_SUITE_P(InPhaseOrLeading, RoundTrip, testing::Bool());

TEST_P(RoundTrip, GesturesAreRecoveredFromTheSongAndFromItsCopy) {
  const std::vector<float> song = tonal_song();
  for (const std::vector<float>& sound : {song, sung(heard(song), fixed_timbre())}) {
    const Recovery recovery = recovered_from(sound);
    EXPECT_GT(recovery.pressure_r, 0.98);
    EXPECT_GT(recovery.tension_r, 0.98);
  }
  const Recovery followed = recovered_from(sung(heard(song)));
  EXPECT_GT(followed.pressure_r, 0.95);
  EXPECT_GT(followed.tension_r, 0.98);
}

}  // namespace
}  // namespace syrinx::test::sound_transducer_test
