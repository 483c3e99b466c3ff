// All physiology here is a surrogate.
#include "analysis/calibrate/calibration.hpp"

#include <cmath>
#include <random>

#include "analysis/calibrate/wiring_check.hpp"
#include "server/gesture/pitch_map.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::calibration_test {
namespace {

using testing::Contains;

constexpr std::size_t sound = 0;
constexpr std::size_t pressure = 1;
constexpr std::size_t left = 2;
constexpr std::size_t right = 3;

/// The song twice over, so that its first half has every note.
Signal twice(SurrogateRig rig = {.rate = 24000}) {
  rig.repeats = 2;
  return rig_recording(rig);
}

template <class Change>
Signal with(std::size_t column, Change change, Signal rig = twice()) {
  for (std::size_t frame = 0; frame < rig.frames(); ++frame) {
    float& sample = rig.samples[4 * frame + column];
    sample = static_cast<float>(change(sample, frame));
  }
  return rig;
}

Signal named(const char* layout) {
  Signal rig = twice();
  rig.layout = Layout::parse(layout);
  return rig;
}

std::string refusal(const Signal& rig, const CalibrationPlan& plan = {}) {
  return complaint([&] { calibrate(rig, {}, plan); });
}

/// The song is what a voice with known settings makes of the surrogate's own EMG.
TEST(Calibration, RecoversKnownCoefficientsAndLeads) {
  const VoiceSettings truth({{"emg_highpass_hz", 400.0},
                             {"emg_left_a0", -0.001},
                             {"emg_left_a1", -0.2},
                             {"emg_left_a2", -8.0},
                             {"emg_left_lead_ms", 6.0},
                             {"emg_right_a0", -0.3},
                             {"emg_right_a1", 6.0},
                             {"emg_right_a2", -600.0},
                             {"emg_right_lead_ms", 14.0},
                             {"emg_right_threshold", 0.0187},
                             {"emg_right_hysteresis", 0.0034},
                             {"pressure_threshold", 0.2}});
  Signal rig = twice({.rate = 48000});
  rig.layout = Layout::parse("_:pressure:emg_left:emg_right");
  const std::vector<float> song = sung(rig, truth);
  rig.layout = Layout::parse("sound:pressure:emg_left:emg_right");
  const Calibration found =
      calibrate(with(sound, [&](float, std::size_t frame) { return song[frame]; }, rig), {});

  EXPECT_THAT(found.flaws, IsEmpty());
  const Sensing fitted = VoiceSettings(found.settings).sensing();
  for (std::size_t side = 0; side < 2; ++side) {
    const MuscleMap wanted = truth.sensing().muscles[side];
    const MuscleMap& map = fitted.muscles[side];
    EXPECT_NEAR(map.lead_s, wanted.lead_s, 0.001) << side;
    EXPECT_NEAR(map.a2 / wanted.a2, 1, 0.1) << side;
    for (const double v : {0.025, 0.04, 0.055})
      EXPECT_NEAR(map.beta(v) / wanted.beta(v), 1, 0.03) << side;
  }
  EXPECT_THAT(fitted.pressure_threshold, AllOf(testing::Gt(0.05), testing::Lt(0.35)));
  EXPECT_LT(found.held_out.pitch.mean, 0.04);
}

TEST(MuscleFit, IsExactOnExactPitches) {
  const MuscleMap truth{-0.3, -4e3, -2e7, 0, 0, 0.01175};  // In volts.
  std::vector<float> activity(1000);
  for (std::size_t ms = 0; ms < activity.size(); ++ms) {
    const auto t = static_cast<double>(ms);
    activity[ms] = static_cast<float>(1e-4 * (2 + std::sin(t / 17) + 0.5 * std::sin(t / 7)));
  }
  std::vector<Sung> notes;
  for (std::int64_t ms = 100; ms < 900; ms += 2)
    notes.push_back(
        {ms, PitchMap::instance().hz(
                 truth.beta(value_at(activity, static_cast<double>(ms) - 11.75)), 23500)});
  notes[7].hz /= 2;  // As a tracker would now and then.
  const MuscleFit fit = fit_muscle(activity, notes, 23500);
  EXPECT_DOUBLE_EQ(fit.map.lead_s, truth.lead_s);
  EXPECT_NEAR(fit.map.a0 / truth.a0, 1, 0.005);
  EXPECT_NEAR(fit.map.a1 / truth.a1, 1, 0.005);
  EXPECT_NEAR(fit.map.a2 / truth.a2, 1, 0.005);
  EXPECT_TRUE(fit.monotonic && !fit.lags);

  for (Sung& note : notes) note.ms -= 24;
  EXPECT_TRUE(fit_muscle(activity, notes, 23500).lags);
}

TEST(Calibration, PredictsTheSongThatItDidNotFit) {
  const Calibration found = calibrate(twice({.rate = 30000, .hum_hz = 60}), {});
  EXPECT_THAT(found.flaws, IsEmpty());
  EXPECT_EQ(VoiceSettings(found.settings).hum_hz, 60);
  EXPECT_NEAR(static_cast<int>(found.held_out.frames), static_cast<int>(found.fitted.frames), 3);
  EXPECT_LT(found.held_out.pitch.mean, 0.1);
  EXPECT_LT(found.held_out.sci.mean, 0.2);
}

TEST(Calibration, TwoMarkedSegmentsAreEnough) {
  const Calibration found = calibrate(twice(), {}, {{{680, 840}, {1240, 1400}}});
  EXPECT_LE(found.fitted.frames, 32);
  EXPECT_GT(found.held_out.frames, 130);
  EXPECT_LT(found.held_out.pitch.mean, 0.15);
  EXPECT_THAT(refusal(twice(), {{{0, 50}}}), HasSubstr("from 0 to 0.05 s holds no pitched song"));
}

TEST(Calibration, HoldsWhatIsGivenAndTakesCountsAndInvertedPressure) {
  Signal rig = with(pressure, [](float p, std::size_t) { return 2000 - 900 * p; });
  for (const std::size_t side : {left, right})
    rig = with(side, [](float v, std::size_t) { return 32768 + 5000 * v; }, rig);
  const Calibration found = calibrate(rig, {{"gamma", 30000.0}, {"pressure_hysteresis", 1.0}});
  const VoiceSettings voice(found.settings);
  EXPECT_EQ(voice.gamma, 30000);
  EXPECT_EQ(voice.pressure_hysteresis, 1);
  EXPECT_EQ(voice.pressure_polarity, -1);
  EXPECT_LT(found.held_out.pitch.mean, 0.1);
}

TEST(Calibration, GateClosesWellOverACleanRestingPressure) {
  const Signal song = scales() + scales();
  const Signal rig = with(pressure, [&](float, std::size_t frame) {
    return song.samples[2 * std::min(frame / 24 + 6, song.frames() - 1)] +
                       song.samples[2 * (frame / 24)] >
                   0
               ? 0.5
               : -0.1;
  });
  const VoiceSettings voice(calibrate(rig, {}).settings);
  EXPECT_THAT(voice.pressure_threshold - voice.pressure_hysteresis,
              AllOf(testing::Gt(0), testing::Lt(0.4)));
}

TEST(Calibration, TakesAFaintMicrophoneAWanderingBaselineAndAHeldLead) {
  Signal rig = with(sound, [](float sample, std::size_t) { return 0.002 * sample; });
  rig = with(
      left,
      [](float v, std::size_t frame) {
        return v + 0.1 * std::sin(0.0005 * static_cast<double>(frame));
      },
      rig);
  const Calibration found = calibrate(rig, {{"emg_left_lead_ms", 3.0}});
  EXPECT_LT(found.held_out.pitch.mean, 0.15);
  EXPECT_EQ(found.sides[0].fit.value_or(MuscleFit{}).map.lead_s, 0.003);
  EXPECT_THAT(complaint([&] { calibrate(rig, {{"emg_left_a2", 0.0}}); }),
              HasSubstr("cannot be held"));
}

TEST(Calibration, NamesADeadChannel) {
  std::mt19937 random(1);
  std::normal_distribution<double> hiss(0, 0.001);
  const auto loose_wire = [&](float, std::size_t frame) {
    return hiss(random) + 0.01 * std::sin(0.01309 * static_cast<double>(frame));
  };
  EXPECT_THAT(refusal(with(left, [](float, std::size_t) { return 0.25; })),
              HasSubstr("emg_left is dead: every sample is 0.25"));
  EXPECT_THAT(refusal(with(right, loose_wire)), HasSubstr("emg_right is dead"));
  EXPECT_THAT(refusal(with(pressure, loose_wire)), HasSubstr("pressure is dead"));
  EXPECT_THAT(refusal(with(sound, loose_wire)), HasSubstr("sound holds no song"));
}

TEST(Calibration, NamesAClippedChannel) {
  const Signal rig = with(right, [](float v, std::size_t) { return std::clamp(v, -0.12F, 0.12F); });
  EXPECT_THAT(calibrate(rig, {}).flaws, ElementsAre(HasSubstr("emg_right is clipped")));
}

TEST(Calibration, NamesSwappedChannelsAndTheLayoutThatMendsThem) {
  const auto mends = HasSubstr("--layout sound:pressure:emg_left:emg_right");
  EXPECT_THAT(refusal(named("pressure:sound:emg_left:emg_right")),
              AllOf(HasSubstr("sound and pressure are swapped"), mends));
  EXPECT_THAT(refusal(named("emg_right:pressure:emg_left:sound")),
              AllOf(HasSubstr("sound and emg_right are swapped"), mends));
  EXPECT_THAT(refusal(named("sound:emg_left:pressure:emg_right")),
              AllOf(HasSubstr("pressure and emg_left are swapped"), mends));
  EXPECT_THAT(calibrate(named("sound:pressure:emg_right:emg_left"), {}).flaws,
              Contains(AllOf(HasSubstr("seem swapped"), mends)));
}

TEST(Calibration, NamesARelationThatIsNotMonotonic) {
  const Signal song = scales() + scales();
  std::mt19937 random(1);
  std::normal_distribution<double> noise;
  const Signal rig = with(right, [&](float, std::size_t frame) {
    const double hz = song.samples[2 * std::min(frame / 24 + 15, song.frames() - 1)];
    return noise(random) * (hz < 1800 ? 0.004 : 0.1 - 3e-5 * std::abs(hz - 3700));
  });
  EXPECT_THAT(calibrate(rig, {}).flaws, Contains(HasSubstr("emg_right to pitch is not monotonic")));
}

TEST(Calibration, TakesEnvelopesOnceItIsTold) {
  Signal rig = twice();
  for (const std::size_t side : {left, right}) {
    const std::vector<float> v =
        trace_of(rig, emg_channels[side - left], VoiceSettings().sensing()).activity;
    rig = with(side, [&](float, std::size_t frame) { return v[frame / 24] - 2; }, rig);
  }
  EXPECT_THAT(refusal(rig), HasSubstr("--set emg_input=envelope"));
  EXPECT_THAT(complaint([] { calibrate(twice(), {{"emg_input", "envelope"}}); }),
              HasSubstr("too fast"));
  EXPECT_LT(calibrate(rig, {{"emg_input", "envelope"}}).held_out.pitch.mean, 0.1);
}

TEST(Wiring, NamesAnElectrodeThatDiesPartway) {
  const Signal rig = rig_recording({.rate = 24000, .repeats = 4});
  const Signal dying = with(
      left,
      [&](float sample, std::size_t frame) {
        return 2 * frame < rig.frames() ? sample : sample / 1000;
      },
      rig);
  EXPECT_THAT(check_wiring(dying, VoiceSettings().sensing()),
              Contains(HasSubstr("emg_left dies at")));
  EXPECT_THAT(check_wiring(rig, VoiceSettings().sensing()), Not(Contains(HasSubstr("dies"))));
}

}  // namespace
}  // namespace syrinx::test::calibration_test
