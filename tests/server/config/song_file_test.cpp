#include "server/config/song_file.hpp"

#include "server/engine/offline_voice.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::song_file_test {
namespace {

std::vector<float> sung(const Song& song, const SettingList& changes = {}) {
  VoiceSettings voice(song.voice);
  voice.apply(changes);
  const Rendering rendering = render_offline(song.gestures(voice.sensing()), voice, 48000);
  EXPECT_EQ(rendering.clamps, 0);
  return rendering.sound;
}

TEST(SongFile, TheSparrowIsABCCWithNoGaps) {
  const Signal song =
      song_called("sparrow").gestures(VoiceSettings(SettingList{{"model", "tonal"}}).sensing());
  ASSERT_EQ(song.frames(), 4 * 240);
  for (const auto& [first, rho2] : {std::pair{0, -11.0}, {240, -11.8}, {480, -7.1}, {720, -7.1}})
    EXPECT_EQ(song.slice(first, 240).samples,
              syllable_of(Pattern::cpg, VoiceSettings({{"rho2", rho2}}).motor()).gestures.samples);
}

TEST(SongFile, EveryModelSingsASongAtItsPitch) {
  const Song canary = song_called("canary");
  const auto hz = [&](std::string_view model) {
    return pitch_hz(
        between(sung(canary, {{"model", std::string(model)}, {"tract", "none"}}), 0.13, 0.15));
  };
  for (const ModelFacts& facts : model_facts)
    EXPECT_NEAR(cents(hz(facts.name), hz("flapping")), 0, 25) << facts.name;
}

TEST(SongFile, FilesNotesAndGeneratorsMixWithRepeatsAndGaps) {
  const Folder folder;
  std::ignore = folder.write("low.csv", "time,alpha,beta\n0,-0.15,-0.1\n0.1,-0.15,-0.1\n");
  const auto sound = sung(read_song(folder.write("song.toml", R"(
      lead_ms = 100
      sequence = "low note round"
      syllable.low = {file = "low.csv", repeat = 2, gap_ms = 100}
      syllable.note = {pitch = 3000, syllable_ms = 100, gap_ms = 100}
      syllable.round = {generator = "ellipse", k_mean = 4e5, k_swing = 0, p_mean = 3000, p_swing = 0})")));
  EXPECT_NEAR(static_cast<double>(sound.size()) / 48000, 0.94, 0.003);
  for (const auto& [start_s, hz] :
       {std::pair{0.1, 1796.0}, {0.3, 1796}, {0.5, 3000}, {0.7, 1472}}) {
    EXPECT_LT(peak(between(sound, start_s - 0.05, start_s - 0.001)), 1e-4) << start_s;
    EXPECT_NEAR(cents(pitch_hz(between(sound, start_s + 0.02, start_s + 0.08)), hz), 0, 10)
        << start_s;
  }
}

TEST(SongFile, FaultsAreNamedWithTheirLine) {
  const Folder folder;
  const auto of = [&](const std::string& text) {
    return complaint([&] { read_song(folder.write("s.toml", "sequence = \"a\"\n" + text)); });
  };
  EXPECT_THAT(of("[syllable.b]\npitch = 900"), HasSubstr("s.toml:1: unknown syllable 'a'"));
  EXPECT_THAT(of("[syllable.a]\ngenerator = \"cpg\"\nroh2 = 1"),
              HasSubstr("s.toml:4: unknown key 'roh2'"));
  EXPECT_THAT(of("[syllable.a]\npitch = [1, 2]"), HasSubstr("s.toml:3: pitch: expected one"));
  EXPECT_THAT(of("[syllable.a]\npitch = 900\nfile = \"x\""), HasSubstr("exactly one of"));
  EXPECT_THAT(of("[syllable.a]\nfile = \"gone.csv\""), HasSubstr("gone.csv"));
  EXPECT_THAT(of("[syllable.a]\npitch = 900\nrepeat = 9999"), HasSubstr("at most 300 s"));
  EXPECT_THAT(of("[voice]\nceiling_db = 0"), HasSubstr("unknown key 'ceiling_db'"));
}

}  // namespace
}  // namespace syrinx::test::song_file_test
