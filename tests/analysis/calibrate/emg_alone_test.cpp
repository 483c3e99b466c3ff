// Song from EMG with no pressure and no microphone.
#include <cmath>
#include <cstdlib>
#include <numbers>
#include <random>

#include "analysis/calibrate/calibration.hpp"
#include "server/inputs/input_reader.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::emg_alone_test {
namespace {

constexpr double period_s = 0.25, onset_s = 0.1, note_s = 0.05;

int note_at(double t) { return static_cast<int>(t / period_s); }
/// Every other note is high. Each side has two pitches.
double pitch_of_note(int note) { return std::array{800, 3000, 1100, 4000}[note % 4]; }

/// Each muscle bursts before its own notes, the harder for the higher, and rests while they sound.
Signal bird(const char* layout, unsigned seed, double gain = 1) {
  std::mt19937 random(seed);
  std::normal_distribution<double> noise;
  const auto sound = [&](double t) {
    const double into = std::fmod(t, period_s) - onset_s;
    const double level = into > 0 && into < note_s ? 0.2 : 0;
    return level * std::sin(2 * std::numbers::pi * pitch_of_note(note_at(t)) * t) +
           0.005 * noise(random);
  };
  const auto muscle = [&](int side) {
    return [&, side](double t) {
      const double before = onset_s - std::fmod(t, period_s);
      const bool bursts = note_at(t) % 2 == side && before < 0.04 && before > 0.01;
      const double strength = note_at(t) % 4 < 2 ? 0.1 : 0.15;
      return gain * noise(random) * (bursts ? strength : 0.003);
    };
  };
  Signal signal = sampled("sound:emg_left:emg_right", {sound, muscle(0), muscle(1)}, 4, 24000);
  signal.layout = Layout::parse(layout);
  return signal;
}

Wave middle_of_note(Wave sound, int note) {
  return between(sound, note * period_s + onset_s + 0.012, note * period_s + onset_s + 0.038);
}

class EmgAlone : public testing::Test {
 protected:
  Calibration found = calibrate(bird("sound:emg_left:emg_right", 1), {});
  VoiceSettings voice{found.settings};
};

TEST_F(EmgAlone, TwoMusclesSingEachNoteAtItsTimeAndPitch) {
  EXPECT_GT(found.emg_alone_r.value_or(0), 0.85);
  EXPECT_TRUE(voice.sensing().side_from_history);
  const PitchErrors errors = found.pitch_errors.value_or(PitchErrors{});
  EXPECT_EQ(voice.sensing().pitch_from_history, errors.history < errors.polynomial);
  for (const double gain : {1.0, 3.0}) {
    const Rendering copy = render_offline(bird("_:emg_left:emg_right", 2, gain), voice, 48000);
    EXPECT_EQ(copy.advice, "");
    MemorySound sound(copy.sound);
    const Analysis heard = analyse_noiseless(sound);
    for (int note = 4; note < 16; ++note) {
      EXPECT_GT(rms(middle_of_note(copy.sound, note)), 0.04) << note;
      EXPECT_NEAR(heard.at(std::llround(1000 * (note * period_s + onset_s + note_s / 2))).hz /
                      pitch_of_note(note),
                  1, 0.15)
          << note;
      EXPECT_LT(peak(between(copy.sound, note * period_s - 0.05, note * period_s + 0.05)), 1e-4)
          << note;
    }
  }
}

TEST_F(EmgAlone, OneMuscleSingsOnlyItsOwnNotes) {
  const std::vector<float> copy = sung(bird("_:emg_left:_", 2), voice);
  EXPECT_GT(rms(middle_of_note(copy, 4)), 0.04);
  EXPECT_LT(peak(middle_of_note(copy, 5)), 1e-6);
}

TEST_F(EmgAlone, SteadyNoiseOfAnyStrengthIsSilent) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise;
  for (const double size : {0.003, 0.1, 100.0})
    EXPECT_EQ(
        peak(sung(sampled("emg_left", {[&](double) { return size * noise(random); }}, 3, 24000),
                  voice)),
        0)
        << size;
}

TEST_F(EmgAlone, ItIsCausalAndBlocksChangeNoBit) {
  const Signal emg = bird("_:emg_left:emg_right", 2).slice(0, 30000);
  OfflineVoice offline(voice, emg.rate, 48000);
  std::vector<float> sound;
  for (std::size_t first = 0; first < emg.frames(); first += 7)
    std::ranges::copy(offline.render(emg.slice(first, 7)), std::back_inserter(sound));
  EXPECT_GT(peak(sound), 0.05);
  EXPECT_TRUE(sound == sung(emg, voice));
}

TEST(Calibration, SaysWhenItsVoiceSingsThroughThePauses) {
  const SettingList open_gate{
      {"sound_gate_db", 0.0}, {"sound_floor_s", 3600.0}, {"pressure_threshold", -1.0}};
  std::mt19937 random(1);
  std::normal_distribution<double> noise;
  Signal rig = rig_recording({.rate = 24000, .repeats = 2});
  rig.layout = Layout::parse("sound:pressure:_:_");
  for (std::size_t frame = 0; frame < rig.frames(); ++frame) {
    const double t = static_cast<double>(frame) / 24000;
    rig.samples[4 * frame] += static_cast<float>((t < 0.05 ? 1e-5 : 1e-3) * noise(random));
  }
  EXPECT_THAT(calibrate(rig, open_gate).flaws,
              testing::Contains(HasSubstr("of the bird's pauses")));
}

/// A zebra finch's ventral syringeal muscle, from asmerlinsky/sintetizarvs.
class RealEmg : public testing::Test {
 protected:
  void SetUp() override {
    const char* named = std::getenv("SYRINX_EMG");  // NOLINT(concurrency-mt-unsafe)
    if (named == nullptr) GTEST_SKIP() << "SYRINX_EMG names no folder of recorded EMG";
    folder = named;
  }

  [[nodiscard]] Signal read(std::vector<std::string> names, const char* layout) const {
    for (std::string& name : names) name = folder / name;
    return read_all(*open_input(names, {layout, {}}, {}).reader, names.front());
  }
  [[nodiscard]] Calibration calibrated(const std::string& song) const {
    return calibrate(read({song + "_sound.wav", song + "_emg.wav"}, "sound:emg_left"), {});
  }

  Path folder;
};

TEST_F(RealEmg, SyllablesThatWereNotFittedComeAtTheRightTimes) {
  const Calibration found = calibrated("syllable");
  EXPECT_GT(found.held_out.envelope_r, 0.9);
  EXPECT_GT(found.emg_alone_r.value_or(0), 0.9);
  EXPECT_LT(found.pauses_sung, 0.05);
}

TEST_F(RealEmg, OneRenditionIsSaidToBeTooLittle) {
  EXPECT_THAT(calibrated("motif").flaws,
              testing::Contains(HasSubstr("One rendition is too little")));
}

TEST_F(RealEmg, ASleepingBirdSingsWhileItsMuscleWorksAndNoElectrodeIsBlamed) {
  const VoiceSettings voice(calibrated("syllable").settings);
  const Rendering night = render_offline(read({"night_emg.wav"}, "emg_left"), voice, 48000);
  EXPECT_EQ(peak(between(night.sound, 0, 0.95)), 0);
  EXPECT_GT(peak(between(night.sound, 1.5, 2.8)), 0.05);
  for (const char* name :
       {"night_emg.wav", "day_emg.wav", "night_artefact_emg.wav", "motif_asleep_emg.wav"})
    EXPECT_EQ(render_offline(read({name}, "emg_left"), voice, 48000).advice, "") << name;
}

}  // namespace
}  // namespace syrinx::test::emg_alone_test
