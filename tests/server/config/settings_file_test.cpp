#include "server/config/settings_file.hpp"

#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::settings_file_test {
namespace {

TEST(SettingsFile, VoiceFileHasTheKeysOfSet) {
  const Folder folder;
  const VoiceSettings settings(read_voice_file(
      folder.write("a.toml",
                   "\xEF\xBB\xBF"
                   "format = 1\r\ngamma = 24000\r\npreset = 'sitt2010'\r\ntrachea_cm = 2.5")));
  EXPECT_EQ(settings.gamma, 24000);
  EXPECT_EQ(settings.trachea_cm, 2.5);
  EXPECT_EQ(settings.voicing().method, Method::euler18);
}

TEST(SettingsFile, ComplaintsNameTheLineAndTheCause) {
  const Folder folder;
  const auto of = [&](auto read, const std::string& text) {
    return complaint([&] { read(folder.write("a.toml", text)); });
  };
  EXPECT_THAT(of(read_voice_file, "\ngama = 1"), HasSubstr("a.toml:2: unknown setting 'gama'"));
  EXPECT_THAT(of(read_voice_file, "gamma = nan"),
              HasSubstr("a.toml:1: gamma: expected 5000 to 50000"));
  EXPECT_THAT(of(read_voice_file, "gamma = [1]"),
              HasSubstr("expected a number or a string for 'gamma'"));
  EXPECT_THAT(
      of(read_voice_file, "\n\npreset = sitt2010"),
      HasSubstr("a.toml:3: expected a plain number, or text in quotes: preset = \"sitt2010\""));
  EXPECT_THAT(of(read_voice_file, "format = 2"), HasSubstr("needs a later Syrinx"));
  EXPECT_THAT(of([](const Path& path) { return read_config(path); }, "[voices.a]"),
              HasSubstr("expected [defaults], [songs] or [voice.NAME], got [voices]"));
  EXPECT_THAT(of([](const Path& path) { return read_config(path); }, "[voice]\ngamma = 1"),
              HasSubstr("a.toml:2: expected a table headed [voice.NAME]"));
  EXPECT_THAT(of([](const Path& path) { return read_config(path); }, "[voice.'a b']"),
              HasSubstr("expected a voice name"));
}

TEST(Config, TakesAVoiceFileFromItsOwnFolderAndOverridesIt) {
  const Folder folder;
  std::ignore = folder.write("bird.toml", "gamma = 30000\ngain_db = -6");
  const Config config =
      read_config(folder.write("rig.toml", "[voice.a]\ngain_db = -9\nvoice_file = 'bird.toml'"));
  const VoiceSettings voice(config.voices.at("a"));
  EXPECT_EQ(voice.gamma, 30000);
  EXPECT_EQ(voice.gain_db, -9);
  EXPECT_THAT(complaint([&] {
                read_config(folder.write("rig.toml", "[defaults]\nvoice_file = 'no.toml'"));
              }),
              AllOf(HasSubstr("rig.toml:2"), HasSubstr("no.toml")));
}

}  // namespace
}  // namespace syrinx::test::settings_file_test
