// A fitted bird as an instrument, and sliders that do not click.
#include "server/config/settings_file.hpp"
#include "server/config/song_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::playing_test {
namespace {

/// Syllables of 100 ms, each after a pause of 100 ms.
std::string fitted_table(const std::vector<int>& pitches) {
  std::string table = "time,pitch,gain,cavity_hz,band9\n";
  for (std::size_t ms = 0; ms < 200 * pitches.size() + 100; ++ms)
    table += fmt::format("{},{},1,3000,-20\n", static_cast<double>(ms) / 1000,
                         ms % 200 < 100 ? 0 : pitches[ms / 200]);
  return table;
}

class PlayedBird : public testing::Test {
 protected:
  std::map<std::string, Song> songs() {
    std::filesystem::create_directory(folder / "fits");
    std::ignore = folder.write("fits/low.csv", fitted_table({1000, 2000}));
    std::ignore = folder.write("fits/low.toml", "cavity_hz = 3000\ngain_db = -6");
    std::ignore = folder.write("fits/high.csv", fitted_table({1500, 2500, 3500}));
    std::ignore = folder.write("fits/high.toml", "cavity_hz = 3000\ntrachea_cm = 3");
    return read_config(folder.write("rig.toml", R"([songs]
        fits = "fits"
        both = ["fits/low.csv", "fits/high.toml"])"))
        .songs;
  }
  void set(const std::string& key, const std::string& value) {
    daemon.send({"/voice/a/set", {key, value}});
  }
  /// At 0.1 s.
  void sing(const std::string& name) {
    daemon.run_until(0.02);
    daemon.send_for(0.1, {{"/voice/a/sing", {name}}});
  }
  /// Counting from the start of the song.
  std::vector<float> heard(double from_s, double to_s) {
    daemon.run_until(0.11 + to_s);
    const auto part = between(daemon.left, 0.1 + from_s, 0.1 + to_s);
    return {part.begin(), part.end()};
  }
  /// Of all that is no harmonic of 1 kHz, against the note.
  double clicks_db(double from_s, double to_s) {
    const Spectrum spectrum(heard(from_s, to_s));
    return decibels(spectrum.highest_between(20200, 20800) / spectrum.near(1000));
  }

  Folder folder;
  SimulatedDaemon daemon{{.policy = {.songs = songs()}}};
};

TEST_F(PlayedBird, AFitIsASongWithItsTractAndItsGain) {
  sing("fits/low");
  const Signal table = read_song(folder / "fits/low.csv").sequence[0]->gestures;
  const VoiceSettings voice(read_voice_file(folder / "fits/low.toml"));
  const std::vector<float> rendered = render_offline(table, voice, 48000).sound;
  EXPECT_GT(correlation(heard(0, 0.5), rendered), 0.999);
  EXPECT_NEAR(rms(heard(0, 0.5)) / rms(rendered), 1, 0.01);
  EXPECT_EQ(daemon.status()["voices"][0]["settings"]["gain_db"], 0);
}

TEST_F(PlayedBird, TempoLeavesThePitchAndAShiftLeavesTheTempo) {
  set("song_tempo", "0.5");
  sing("fits/low");
  EXPECT_LT(peak(heard(0, 0.195)), 1e-5);
  EXPECT_NEAR(pitch_hz(heard(0.22, 0.39)), 1000, 1);
  set("shift_cents", "1200");
  EXPECT_LT(peak(heard(0.45, 0.595)), 1e-5);
  EXPECT_NEAR(pitch_hz(heard(0.62, 0.79)), 4000, 4);
}

TEST_F(PlayedBird, OneSyllableLoopsUntilItIsToldNotTo) {
  set("song_syllable", "2");
  set("song_loop", "on");
  sing("fits/high");
  for (const double start_s : {0.0, 0.2, 0.4})
    EXPECT_NEAR(pitch_hz(heard(start_s + 0.02, start_s + 0.09)), 2500, 3);
  set("song_loop", "off");
  EXPECT_LT(peak(heard(0.55, 1)), 1e-5);
  set("song_syllable", "4");
  daemon.send({"/voice/a/sing", {"fits/high"}});
  daemon.run_until(1.2);
  EXPECT_THAT(daemon.errors(), HasSubstr("one of this song's 3, got 4"));
}

TEST_F(PlayedBird, ASongThatStandsStillIsScrubbed) {
  set("song_tempo", "0");
  set("song_at", "0.7");
  sing("fits/low");
  EXPECT_NEAR(pitch_hz(heard(0.2, 0.4)), 2000, 2);
  set("song_at", "0.3");
  EXPECT_NEAR(pitch_hz(heard(0.5, 0.7)), 1000, 1);
}

TEST_F(PlayedBird, AMorphMovesEachSyllableAndTheOrgan) {
  set("song_morph", "0.5");
  sing("both");
  EXPECT_NEAR(pitch_hz(heard(0.12, 0.19)), 1250, 60);
  EXPECT_NEAR(pitch_hz(heard(0.32, 0.39)), 2250, 60);
  EXPECT_NEAR(pitch_hz(heard(0.46, 0.495)), 3500, 10);  // Half as long, after half of its pause.
  EXPECT_NEAR(daemon.status()["voices"][0]["settings"]["trachea_cm"].get<double>(), 2.45, 1e-6);
  const Song both =
      pair_of(read_song(folder / "fits/low.csv"), read_song(folder / "fits/high.csv"));
  const Sensing sensing = VoiceSettings(both.voice).sensing();
  EXPECT_EQ(both.gestures(sensing, {.morph = 0}).frames(), 500);
  EXPECT_EQ(both.gestures(sensing, {.morph = 1}).channel(Channel::gain),
            both.towards->gestures(sensing, {.noise = 0}).channel(Channel::gain));
}

TEST_F(PlayedBird, NeitherTheCavityNorTheOutputClicks) {
  daemon.send({"/voice/a/pitch", {1000}});
  for (int step = 0; step < 25; ++step) {
    daemon.run_until(0.2 + 0.02 * step);
    set("cavity_hz", std::to_string(2000 + 100 * step));
  }
  EXPECT_LT(clicks_db(0.1, 0.6), -100);
  daemon.send_for(0.8, {{"/voice/a/set", {"output", 2}}});
  EXPECT_LT(clicks_db(0.6, 0.8), -90);
  EXPECT_EQ(peak(heard(0.706, 0.8)), 0);
}

TEST_F(PlayedBird, ALoweredCeilingIsReachedWithNoClick) {
  daemon.send({"/voice/a/pitch", {1000}});
  daemon.run_until(0.02);
  daemon.send_for(0.30031, {{"/voice/a/set", {"ceiling_db", -50}}});
  const std::vector<float> sound = heard(0.1, 0.4);
  EXPECT_GT(peak(between(sound, 0, 0.1)), 0.03);
  EXPECT_LE(peak(between(sound, 0.122, 0.3)), 0.003163);
  // No millisecond, which is a cycle, falls by more than 3 of the 47 dB.
  for (int ms = 90; ms < 130; ++ms) {
    const auto height = [&](int at) {
      return peak(between(sound, at / 1000.0, (at + 1) / 1000.0));
    };
    EXPECT_LT(decibels(height(ms) / height(ms + 1)), 3) << ms;
  }
}

TEST_F(PlayedBird, APanKeepsThePower) {
  daemon.send({"/voice/a/pitch", {1000}});
  const double whole = rms(heard(0, 0.1));
  set("pan", "0.25");
  EXPECT_NEAR(rms(heard(0.2, 0.3)) / whole, 0.9239, 0.002);
  EXPECT_NEAR(rms(between(daemon.right, 0.3, 0.4)) / whole, 0.3827, 0.002);
}

TEST_F(PlayedBird, NoVoicePansBesideAnExperiment) {
  SimulatedDaemon cage(
      configured(experiment_config(folder, "duration_ms = 20\nalteration.mask_db = -20")));
  cage.send({"/voice/other/set", {"pan", 0.5F}});
  cage.run_until(0.1);
  EXPECT_THAT(cage.errors(), HasSubstr("pan: expected 0"));
}

TEST_F(PlayedBird, AStreamOfBetaTakesTheHeldAlpha) {
  daemon.send({"/voice/a/alpha", {-0.15F}});
  daemon.run_until(0.02);
  daemon.send(block("/voice/a/stream", steady("beta", {-0.1F}, 0.1), 0));
  EXPECT_NEAR(cents(pitch_hz(heard(-0.05, 0.02)), 1796), 0, 10);
  EXPECT_EQ(daemon.errors(), "");
}

}  // namespace
}  // namespace syrinx::test::playing_test
