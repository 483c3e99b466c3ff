// A calibrated voice against what real electrodes bring, as the surrogate has it.
#include <cmath>
#include <numbers>
#include <random>

#include "analysis/calibrate/calibration.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::electrodes_test {
namespace {

class Electrodes : public testing::Test {
 protected:
  static Signal rig_with(SurrogateRig rig, std::size_t repeats) {
    rig.rate = 24000;
    rig.repeats = repeats;
    return rig_recording(rig);
  }

  /// After the first motif, from which a change of gain is learnt.
  [[nodiscard]] double d_pitch(const SurrogateRig& rig) const {
    return try_voice(rig_with(rig, 6), song, voice, [](std::int64_t ms) { return ms < 1500; })
        .held_out.pitch.mean;
  }

  /// From 1.5 s on, when the song begins again, the column holds this.
  [[nodiscard]] Rendering with_fault(std::size_t column, const Contour& fault,
                                     const char* layout) const {
    Signal rig = rig_with({}, 4);
    for (std::size_t frame = 36000; frame < rig.frames(); ++frame)
      rig.samples[4 * frame + column] =
          static_cast<float>(fault(static_cast<double>(frame) / 24000));
    rig.layout = Layout::parse(layout);
    return render_offline(rig, voice, 48000);
  }

  static Analysis song_of(const RigRecording& recording) {
    RigSound sound(recording);
    return analyse(sound);
  }

  VoiceSettings voice{calibrate(rig_with({.seed = 7}, 4), {}).settings};
  Analysis song = song_of(rig_with({}, 6));
};

TEST_F(Electrodes, MovementAHeartbeatAndADriftedGainCostLittle) {
  const double clean = d_pitch({});
  EXPECT_LT(clean, 0.1);
  EXPECT_LT(d_pitch({.movement = 3}), clean + 0.03);
  EXPECT_LT(d_pitch({.heartbeat = 5}), clean + 0.03);
  EXPECT_LT(d_pitch({.emg_gain = 1.25}), clean + 0.03);
  EXPECT_LT(d_pitch({.emg_gain = 0.8}), clean + 0.03);

  voice.emg_highpass_hz = voice.emg_left_peak = voice.emg_right_peak = 0;
  EXPECT_GT(d_pitch({.movement = 3}), 0.3);
  EXPECT_GT(d_pitch({.heartbeat = 5}), clean + 0.06);
  EXPECT_GT(d_pitch({.emg_gain = 1.25}), clean + 0.06);
}

TEST_F(Electrodes, AFileInOtherUnitsIsRightAfterItsFirstMotif) {
  for (const double gain : {0.001, 1000.0}) EXPECT_LT(d_pitch({.emg_gain = gain}), 0.1) << gain;
}

TEST_F(Electrodes, BurstsAroundSyllablesAreLearnt) {
  EXPECT_LT(calibrate(rig_with({.bursts = 2}, 4), {}).held_out.pitch.mean, 0.15);
}

TEST_F(Electrodes, AFaultSilencesItsOwnSideAndIsNamed) {
  std::mt19937 random(1);
  std::normal_distribution<double> hiss(0, 0.001);
  const auto wave = [](double hz, double t) { return std::sin(2 * std::numbers::pi * hz * t); };
  const std::vector<std::pair<Contour, std::string>> faults{
      {[](double) { return 0; }, "flat or railed"},
      {[&](double t) { return std::clamp(30 * wave(7, t) + hiss(random), -1.0, 1.0); },
       "flat or railed"},
      {[&](double t) { return 0.3 * wave(50, t) + hiss(random); }, "only mains hum"},
      {[&](double t) { return 0.3 * wave(60.05, t) + hiss(random); }, "only mains hum"}};
  // The song's first notes are the left side's, and its last is the right's.
  const auto low = [](const Rendering& copy) { return peak(between(copy.sound, 3.16, 3.24)); };
  const auto high = [](const Rendering& copy) { return peak(between(copy.sound, 4.27, 4.38)); };
  for (const auto& [fault, name] : faults) {
    const Rendering left = with_fault(2, fault, "_:pressure:emg_left:emg_right");
    EXPECT_THAT(std::string(left.advice), AllOf(HasSubstr("emg_left has"), HasSubstr(name)));
    EXPECT_LT(low(left), 1e-4) << name;
    EXPECT_GT(high(left), 0.01) << name;
    const Rendering right = with_fault(3, fault, "_:pressure:emg_left:emg_right");
    EXPECT_THAT(std::string(right.advice), AllOf(HasSubstr("emg_right has"), HasSubstr(name)));
    EXPECT_GT(low(right), 0.01) << name;
    EXPECT_LT(high(right), 1e-4) << name;
    EXPECT_LT(peak(between(with_fault(2, fault, "_:_:emg_left:_").sound, 1.6, 6)), 1e-4) << name;
  }
  for (const double size : {1, 50}) {
    const Rendering noisy =
        with_fault(2, [&](double) { return size * hiss(random); }, "_:pressure:emg_left:_");
    EXPECT_THAT(std::string(noisy.advice), HasSubstr("steady noise")) << size;
    EXPECT_LT(peak(between(noisy.sound, 5, 6)), 1e-4) << size;
  }
  EXPECT_EQ(render_offline(rig_with({.movement = 3, .heartbeat = 5}, 4), voice, 48000).advice, "");
}

}  // namespace
}  // namespace syrinx::test::electrodes_test
