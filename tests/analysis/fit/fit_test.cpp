// Gestures to sound and back again.
#include "analysis/fit/fit.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "analysis/fit/bird_fit.hpp"
#include "analysis/fit/gamma_fit.hpp"
#include "analysis/fit/organ_fit.hpp"
#include "analysis/fit/tension_map.hpp"
#include "analysis/measure/cleared_sound.hpp"
#include "analysis/measure/comparison.hpp"
#include "server/dsp/two_pi.hpp"
#include "server/dsp/uniform_draw.hpp"
#include "server/gesture/normal_form_table.hpp"
#include "server/gesture/pitch_map.hpp"
#include "server/gesture/tract_response.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::fit_test {
namespace {

Copy copy_of(Wave sound, const SettingList& given = {}, FittedTract tract = FittedTract::papers) {
  MemorySound tape(sound);
  return fit(tape, analyse(tape), given, tract);
}

float value_at(const Signal& signal, Channel channel, std::size_t frame) {
  const std::vector<Channel>& channels = signal.layout.channels();
  return signal.samples.at(frame * channels.size() +
                           (std::ranges::find(channels, channel) - channels.begin()));
}

/// All that describes the organ, at its default.
SettingList known_organ() {
  return {{"gamma", 23500.0},    {"trachea_cm", 1.9}, {"reflection", 0.9},
          {"cavity_hz", 3743.0}, {"cavity_q", 3.19},  {"highpass_hz", 250.0}};
}

Signal padded(const Signal& note) {
  const Signal rest{note.layout, note.rate, std::vector<float>(100 * note.layout.size())};
  return rest + note + rest;
}

TEST(TensionMap, GivesEachPitchAtEachPressure) {
  for (const double gamma : {lowest_fitted_gamma, 23500.0, highest_fitted_gamma}) {
    const TensionMap map(gamma);
    for (const double alpha : {-0.1, -0.125, -0.15, -0.26, -0.35, -0.4}) {
      for (const double hz : {350, 700, 2000, 6000}) {
        const double beta = map.beta(alpha, hz);
        const auto sound =
            sung(steady("alpha:beta", {static_cast<float>(alpha), static_cast<float>(beta)}, 0.2),
                 VoiceSettings({{"gamma", gamma}, {"tract", "none"}}));
        EXPECT_NEAR(cents(pitch_hz(between(sound, 0.1, 0.2)), hz), 0, 5)
            << gamma << ", " << alpha << ", " << hz;
      }
    }
  }
}

TEST(NormalFormTable, WithTheTractsResponseForetellsEachHarmonic) {
  const VoiceSettings voice({{"trachea_cm", 2.7}, {"reflection", 0.6}, {"highpass_hz", 1200.0}});
  constexpr double hz = 8 * bin_hz;
  const Spectrum spectrum(between(sung(steady("pitch", {hz}, 0.3), voice), 0.1, 0.3));
  const Harmonics levels =
      NormalFormTable::instance().harmonics_db(usual_alpha_row, scaled_frequency(hz, voice.gamma));
  for (int k = 1; k <= 12; ++k) {
    EXPECT_NEAR(decibels(spectrum.near(k * hz) / std::sqrt(2)),
                levels[k - 1] + power_db(response_at(tract_response(voice.voicing()), k * hz)), 0.5)
        << k;
  }
}

TEST(GammaFit, SciOfThePapersVoiceIsThatOfAnExactSolution) {
  const Voicing paper = VoiceSettings(SettingList{{"preset", "sitt2010"}}).voicing();
  EXPECT_NEAR(synthetic_sci(paper, 715), 4.52, 0.1);
  EXPECT_NEAR(synthetic_sci(paper, 5468), 1.028, 0.01);
}

TEST(GammaFit, FindsTheGammaOfTwoSegments) {
  for (const double gamma : {17000, 23500, 38000}) {
    const VoiceSettings voice({{"gamma", gamma}, {"tract", "trachea"}});
    std::vector<Segment> segments;
    for (const float hz : {715.0F, 5468.0F})
      segments.push_back(
          {hz, analysis_of(sung(padded(steady("pitch", {hz}, 0.1)), voice)).at(170).sci});
    EXPECT_NEAR(
        fit_gamma(VoiceSettings(SettingList{{"tract", "trachea"}}).voicing(), segments) / gamma, 1,
        0.03);
  }
}

TEST(Fit, TheMovingTractCopiesTwoFormantsThatThePapersCannot) {
  std::vector<double> levels(14, 0.1);
  levels[2] = levels[10] = 0.6;
  const std::vector<float> song =
      in_noise(harmonic_tone([](double) { return 600; }, levels, 0.3), 60);
  const auto worst_db = [&](FittedTract tract) {
    const Copy copy = copy_of(song, {}, tract);
    const Spectrum spectrum(between(sung(copy.gestures, copy.voice), 0.15, 0.35));
    double worst = 0;
    for (const int k : {3, 6, 8, 11})
      worst = std::max(worst, std::abs(decibels(spectrum.near(600.0 * k) / (0.1 * levels[k - 1]))));
    return worst;
  };
  EXPECT_LT(worst_db(FittedTract::moving), 4);
  EXPECT_GT(worst_db(FittedTract::papers), 6);
}

std::vector<float> moving_copy_of(Wave song) {
  MemorySound tape(song);
  const Copy copy = fit(tape, analyse(tape, {}, RoughPitch::low));
  return sung(copy.gestures, copy.voice);
}

TEST(Fit, PulsesTooSlowForAPitchAreSungOneByOne) {
  constexpr std::size_t period = 300;  // 160 Hz
  constexpr std::size_t lead = 4800;
  std::vector<float> song(lead + 40 * period + lead);
  for (std::size_t i = 0; i < 40 * period; ++i) {
    const auto since = static_cast<float>(i % period);
    song[lead + i] = 0.3F * std::exp(-since / 15) * std::sin(0.45F * since);
  }
  const std::vector<float> copy = moving_copy_of(song);
  std::array<double, 2> energies{};  // Within a quarter period of a pulse, and further off.
  for (std::size_t i = 5 * period; i < 35 * period; ++i)
    energies[(i + period / 4 - 24) % period / (period / 2)] += std::pow(copy[lead + i], 2);
  EXPECT_GT(10 * std::log10(energies[0] / energies[1]), 10);
}

/// A whistle's swings of pitch and of level, each as its depth and phase.
struct Trill {
  static constexpr double hz = 125;  // Its period is shorter than the pitch tracker's window.

  /// Over 25 swings, from one rising zero crossing to the next.
  explicit Trill(Wave sound) {
    double last = 0;
    double energy = 0;
    for (std::size_t i = 7200; i < 7200 + 25 * 384; ++i) {
      energy += sound[i] * sound[i];
      if (sound[i - 1] >= 0 || sound[i] < 0) continue;
      const double now = static_cast<double>(i) - sound[i] / (sound[i] - sound[i - 1]);
      const std::complex turn = std::polar(1.0, -two_pi * hz * (now + last) / 2 / 48000);
      if (last > 0) {
        pitch += turn;
        level += std::sqrt(energy * (now - last)) * turn;
      }
      last = now;
      energy = 0;
    }
  }

  std::complex<double> pitch, level;
};

TEST(Fit, AWhistleKeepsTheDepthAndTimingOfAFastTrill) {
  const auto swing = [](double s) { return std::sin(two_pi * Trill::hz * s); };
  std::vector<float> song =
      harmonic_tone([&](double s) { return 4000 + 300 * swing(s); }, {1}, 0.3);
  for (std::size_t i = 0; i < song.size(); ++i)
    song[i] *= static_cast<float>(1 + 0.4 * swing(static_cast<double>(i) / 48000));
  const Trill wanted(song);
  const Trill copied(moving_copy_of(song));
  for (const std::complex ratio : {copied.pitch / wanted.pitch, copied.level / wanted.level}) {
    EXPECT_NEAR(std::abs(ratio), 1, 0.25);
    EXPECT_NEAR(1000 * std::arg(ratio) / two_pi / Trill::hz, 0, 0.5) << "ms early";
  }
}

TEST(Fit, ASubharmonicKeepsItsLevel) {
  const std::vector<float> copy =
      moving_copy_of(harmonic_tone([](double) { return 1200; }, {0.15, 0.6, 0.1, 0.4}, 0.3));
  const Spectrum spectrum(between(copy, 0.15, 0.35));
  EXPECT_NEAR(decibels(spectrum.near(1200) / spectrum.near(2400)), -12, 3);
  EXPECT_NEAR(decibels(spectrum.near(3600) / spectrum.near(2400)), -15.6, 3);
}

TEST(OrganFit, ATractThatIsShutToTheBirdsOwnNotesIsNotTaken) {
  const VoiceSettings shut({{"cavity_hz", 1480.0}, {"trachea_cm", 2.3}, {"reflection", 0.96}});
  EXPECT_FALSE(unless_faint(shut, std::vector<HarmonicSample>{{5000, {}, {}}}, {}));
  EXPECT_EQ(unless_faint(shut, std::vector<HarmonicSample>{{1400, {}, {}}}, {}), shut);
}

TEST(Fit, AShiftOfAFittedVoiceIsWithinHalfACent) {
  Copy copy =
      copy_of(harmonic_tone([](double) { return 700; }, {0.2, 0.5, 1, 0.7, 0.4, 0.3, 0.2}, 0.4), {},
              FittedTract::moving);
  const auto pitch = [&] {
    return Spectrum(between(sung(copy.gestures, copy.voice), 0.2, 0.45)).pitch_hz();
  };
  const double before = pitch();
  copy.voice.shift_cents = 100;
  EXPECT_NEAR(cents(pitch(), before), 100, 0.5);
}

TEST(BirdFit, TakesAGammaOnlyIfBothHalvesAgreeOnIt) {
  const auto song = [](double gamma) {
    const std::vector<float> sound = sung(scales(), VoiceSettings(SettingList{{"gamma", gamma}}));
    MemorySound reader(sound);
    const Analysis analysis = analyse(reader);
    return SongSamples{harmonic_samples(reader, analysis), analysis.highest_hz()};
  };
  const SongSamples high = song(33000);
  const BirdOrgan told = fit_bird(std::array{high, high}, {}, FittedTract::moving);
  EXPECT_TRUE(told.gamma_is_told);
  EXPECT_NEAR(VoiceSettings(told.settings).gamma / 33000, 1, 0.15);
  const BirdOrgan untold = fit_bird(std::array{song(19000), high}, {}, FittedTract::moving);
  EXPECT_FALSE(untold.gamma_is_told);
  EXPECT_EQ(VoiceSettings(untold.settings).gamma, 23500);
}

TEST(ClearedSound, KeepsASongUnderARisingRumbleAndAllOfItWithNone) {
  const std::vector<float> song =
      harmonic_tone([](double t) { return 4000 + 2000 * t; }, {0.5}, 0.3);
  std::vector<float> field(96000);
  std::ranges::copy(song, field.begin() + 48000);
  const std::vector<float> clean = field;
  std::array<double, 2> rumble{};
  for (std::size_t i = 0; i < field.size(); ++i) {
    rumble[0] += 0.12 * (uniform_draw(3, i) - 0.5 - rumble[0]);
    field[i] += static_cast<float>((1 + static_cast<double>(i) / 96000) *
                                   (rumble[1] += 0.12 * (rumble[0] - rumble[1])));
  }
  const auto through = [](Wave sound, bool clears) {
    MemorySound source(sound);
    ClearedSound cleared(source, {}, clears);
    return all_of_sound(cleared);
  };
  EXPECT_NEAR(rms(through(clean, false)) / rms(clean), 1, 0.01);
  EXPECT_LT(correlation(field, clean), 0.3);
  EXPECT_GT(correlation(through(field, true), clean), 0.8);
}

struct Bird {
  double gamma, trachea_cm, reflection, cavity_hz, snr_db;
};

class Recovery : public testing::TestWithParam<Bird> {};

INSTANTIATE_TEST_SUITE_P(Fit, Recovery,
                         testing::Values(Bird{23500, 1.9, 0.9, 3743, 100},
                                         Bird{31000, 2.8, 0.7, 5000, 100},
                                         Bird{19000, 1.5, 0.8, 2500, 100},
                                         Bird{23500, 1.9, 0.9, 3743, 30},
                                         Bird{31000, 2.8, 0.7, 5000, 30}),
                         [](const auto& each) {
                           return fmt::format("Gamma{}At{}dB", each.param.gamma, each.param.snr_db);
                         });

TEST_P(Recovery, FindsGammaTheTractAndTheGestures) {
  const Bird bird = GetParam();
  const VoiceSettings voice({{"gamma", bird.gamma},
                             {"trachea_cm", bird.trachea_cm},
                             {"reflection", bird.reflection},
                             {"cavity_hz", bird.cavity_hz}});
  const Signal song = scales();
  const std::vector<float> sound = sung(song, voice);
  const Copy copy = copy_of(in_noise(sound, bird.snr_db));

  EXPECT_NEAR(copy.voice.gamma / bird.gamma, 1, 0.05);
  EXPECT_NEAR(copy.voice.trachea_cm / bird.trachea_cm, 1, 0.02);
  EXPECT_NEAR(copy.voice.reflection, bird.reflection, 0.07);
  EXPECT_NEAR(copy.voice.cavity_hz / bird.cavity_hz, 1, 0.04);

  std::size_t frames = 0;
  std::size_t recovered = 0;
  for (std::size_t frame = 0; frame < song.frames(); ++frame) {
    const float gain = value_at(song, Channel::gain, frame);
    if (gain < 0.2) continue;
    const double beta =
        PitchMap::instance().beta(value_at(song, Channel::pitch, frame), bird.gamma);
    const double found_gain =
        value_at(copy.gestures, Channel::gain, frame) * from_decibels(copy.voice.gain_db);
    ++frames;
    recovered +=
        value_at(copy.gestures, Channel::alpha, frame) == -0.15F &&
                std::abs(value_at(copy.gestures, Channel::beta, frame) - beta) <
                    0.001 + 0.15 * std::abs(beta) &&
                value_at(copy.gestures, Channel::cavity_hz, frame) == copy.voice.cavity_hz &&
                std::abs(decibels(found_gain / gain)) < 4
            ? 1
            : 0;
  }
  EXPECT_GT(static_cast<double>(recovered) / static_cast<double>(frames), 0.9);

  const Comparison comparison =
      compare(analysis_of(sound), analysis_of(sung(copy.gestures, copy.voice)));
  EXPECT_LT(comparison.pitch.mean, 0.01);
  EXPECT_LT(comparison.sci.mean, 0.03);
  EXPECT_GT(comparison.envelope_r, 0.995);
}

TEST(Fit, WithAKnownOrganFindsPressureTensionAndAMovingCavity) {
  const std::vector<std::vector<float>> notes{
      {-0.3F, 0.19F, 0}, {-0.1F, -0.085F, 0}, {-0.15F, -0.01F, 2000}, {-0.15F, -0.01F, 7000}};
  for (const std::vector<float>& note : notes) {
    const Copy copy = copy_of(in_noise(sung(padded(steady("alpha:beta:cavity_hz", note, 0.1))), 45),
                              known_organ());
    EXPECT_EQ(copy.voice.gamma, 23500);
    EXPECT_EQ(value_at(copy.gestures, Channel::alpha, 150), note[0]);
    EXPECT_NEAR(value_at(copy.gestures, Channel::beta, 150), note[1], 0.001);
    EXPECT_NEAR(value_at(copy.gestures, Channel::cavity_hz, 150) / (note[2] > 0 ? note[2] : 3743),
                1, 0.08);
    EXPECT_EQ(value_at(copy.gestures, Channel::gain, 50), 0);
  }
}

TEST(Fit, RougherNotesGetMoreNoise) {
  std::vector<double> found;
  for (const float noise : {0.0F, 0.0004F, 0.0008F, 0.0016F}) {
    const Copy copy =
        copy_of(sung(padded(steady("pitch:noise", {700, noise}, 0.3))), known_organ());
    double sum = 0;
    for (std::size_t frame = 120; frame < 380; ++frame)
      sum += value_at(copy.gestures, Channel::noise, frame) / 260;
    EXPECT_THAT(sum, AllOf(testing::Ge(noise / 4), testing::Le(noise + 0.0001))) << noise;
    found.push_back(sum);
  }
  EXPECT_TRUE(std::ranges::is_sorted(found));
}

TEST(Fit, TwoPitchesGetTheSecondSource) {
  const std::vector<float> sound =
      sung(padded(steady("pitch:pitch2:gain2", {2300, 3900, 0.3F}, 0.2)));
  const Copy copy = copy_of(in_noise(sound, 40));
  const Spectrum song(between(sound, 0.18, 0.22));
  const Spectrum copied(between(sung(copy.gestures, copy.voice), 0.18, 0.22));
  for (const double hz : {2300, 3900})
    EXPECT_NEAR(decibels(copied.near(hz) / song.near(hz)), 0, 2) << hz;
  EXPECT_FALSE(copy_of(sung(scales())).gestures.layout.has(Channel::alpha2));
}

TEST(Fit, KeepsTheSongsLevelButLeavesHeadroom) {
  for (const double amplitude : {0.01, 1.0, 9.9, 3e5}) {
    const std::vector<float> sound =
        harmonic_tone([](double s) { return 9900 - 30000 * s; }, {amplitude}, 0.2);
    const Copy copy = copy_of(sound);
    const Rendering rendering = render_offline(copy.gestures, copy.voice, 48000);
    if (peak(sound) < 0.3) {
      EXPECT_NEAR(decibels(peak(between(rendering.sound, 0.12, 0.28)) / peak(sound)), 0, 0.5);
      EXPECT_LT(decibels(peak(rendering.sound) / peak(sound)), 3);
    } else {
      EXPECT_GT(peak(rendering.sound), 0.49);
    }
    EXPECT_LE(peak(rendering.sound), 0.502);
    EXPECT_NEAR(analysis_of(rendering.sound).at(120).hz, 9300, 30);
    EXPECT_EQ(rendering.clamps, 0);
    EXPECT_EQ(rendering.sound.size(), sound.size());
  }
}

}  // namespace
}  // namespace syrinx::test::fit_test
