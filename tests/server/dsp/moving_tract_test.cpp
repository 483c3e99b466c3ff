// The tract's bands and its breath: as channels, after a microphone, and in the record.
#include "analysis/record/replay.hpp"
#include "server/record/record_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/microphone.hpp"
#include "tests/support/songs.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::moving_tract_test {
namespace {

/// Its fourth harmonic is the middle of band 5.
constexpr float pitch = 491.5;

/// Of one harmonic over another, from 0.1 s on.
double contrast_db(const std::vector<float>& sound, double hz, double other_hz) {
  const Spectrum spectrum(between(sound, 0.1, 0.3));
  return decibels(spectrum.near(hz) / spectrum.near(other_hz));
}

TEST(MovingTract, ABandRaisesItsOwnFrequencyAndLeavesPitchAndLevel) {
  const std::vector<float> plain = sung(steady("pitch", {pitch}, 0.3));
  EXPECT_TRUE(sung(steady("pitch:band5:breath", {pitch, 0, 0}, 0.3)) == plain);
  for (const float db : {-12.0F, 12.0F}) {
    const std::vector<float> shaped = sung(steady("pitch:band5", {pitch, db}, 0.3));
    EXPECT_NEAR(
        contrast_db(shaped, 4 * pitch, 9 * pitch) - contrast_db(plain, 4 * pitch, 9 * pitch), db,
        1);
    EXPECT_NEAR(decibels(rms(between(shaped, 0.1, 0.3)) / rms(between(plain, 0.1, 0.3))), 0, 0.3);
    EXPECT_NEAR(pitch_hz(between(shaped, 0.1, 0.3)), pitch, 0.5);
  }
}

TEST(MovingTract, BreathIsNoiseOnlyWhileTheLabiaSound) {
  const std::vector<float> sound =
      sung(steady("pitch:breath", {3000, 0.3F}, 0.3) + steady("pitch:breath", {0, 0.3F}, 0.2));
  const Spectrum spectrum(between(sound, 0.1, 0.3));
  EXPECT_NEAR(decibels(spectrum.highest_between(4000, 5000) / spectrum.near(3000)), -38, 6);
  EXPECT_LT(peak(between(sound, 0.4, 0.5)), 1e-5);
}

TEST(MovingTract, BreathEndsWhereTheBandsDo) {
  const Spectrum spectrum(between(sung(steady("pitch:breath", {3000, 3}, 0.3)), 0.1, 0.3));
  EXPECT_LT(decibels(spectrum.highest_between(15500, 17500) / spectrum.highest_between(6500, 8500)),
            -30);
}

/// Its loudest harmonic moves from the fourth to the twelfth.
Signal two_vowels() {
  std::vector<double> low(14, 0.1);
  std::vector<double> high = low;
  low[3] = high[11] = 0.5;
  const auto note = [](const std::vector<double>& levels) {
    return Signal{Layout::parse("sound"), 48000,
                  harmonic_tone([](double) { return 600; }, levels, 0.2)};
  };
  return note(low) + note(high);
}

TEST(FollowedTimbre, MovesTheCopysFormantAfterTheBirdsHoweverItIsCut) {
  const VoiceSettings voice(SettingList{{"sound_timbre", "follow"}});
  const Signal song = two_vowels();
  const std::vector<float> copy = sung(song, voice);
  const auto contrast = [](Wave sound, double from_s) {
    const Spectrum spectrum(between(sound, from_s, from_s + 0.15));
    return decibels(spectrum.near(2400) / spectrum.near(7200));
  };
  EXPECT_NEAR(contrast(copy, 0.14), 14, 5);
  EXPECT_NEAR(contrast(copy, 0.54), -14, 5);
  const std::vector<float> fixed =
      sung(song, VoiceSettings(SettingList{{"sound_timbre", "fixed"}}));
  EXPECT_NEAR(contrast(fixed, 0.14), contrast(fixed, 0.54), 3);
  EXPECT_LE(onset(copy), onset(fixed) + 12);

  OfflineVoice offline(voice, 48000, 48000);
  std::vector<float> in_parts;
  for (std::size_t first = 0; first < song.frames(); first += 37)
    std::ranges::copy(offline.render(song.slice(first, 37)), std::back_inserter(in_parts));
  EXPECT_TRUE(in_parts == copy);
}

TEST(FollowedTimbre, AndHeldBandsReplayToTheBit) {
  const Folder folder;
  {
    RecordWriter writer({folder / "records"}, {}, {});
    Simulation simulation{
        .inputs = 1, .heard = two_vowels().samples, .record_sink = &writer, .records = true};
    simulation.policy.named["a"] =
        VoiceSettings({{"sound_timbre", "follow"}, {"input_sound", 1.0}, {"output", 2.0}});
    SimulatedDaemon daemon(simulation);
    daemon.send({"/voice/b/pitch", {pitch}});
    daemon.send_for(0.3001, {{"/voice/b/band5", {12}}});
    daemon.run_until(0.7);
    const std::vector later(daemon.left.begin() + 14400, daemon.left.end());
    EXPECT_NEAR(
        contrast_db(later, 4 * pitch, 9 * pitch) - contrast_db(daemon.left, 4 * pitch, 9 * pitch),
        12, 1);
    daemon.shut_down();
    daemon.run_until(0.8);
  }
  const Replay again = replay(Path(folder / "records"));
  ASSERT_EQ(again.runs.size(), 2);
  for (const ReplayedRun& run : again.runs) EXPECT_EQ(run.differing, 0) << run.voice;
}

}  // namespace
}  // namespace syrinx::test::moving_tract_test
