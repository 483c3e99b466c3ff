// The manual's walk-through: a surrogate recording, its calibration, and a live voice.
#include <nlohmann/json.hpp>

#include "server/inputs/gesture_file.hpp"
#include "server/sound_files/resampler.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::rig_test {
namespace {

using nlohmann::json;

class Rig : public testing::Test {
 protected:
  void SetUp() override {
    write_sound(song, sung(scales()), 48000);
    ASSERT_THAT(
        run({"syrinx", "surrogate", song, "-o", rig, "--repeat", "2", "--rate", "44150"}).out,
        HasSubstr("surrogate"));
  }

  double d_pitch_of(const std::string& copy) {
    return json::parse(run({"syrinx", "compare", song, copy, "--json"}).out).at("d_pitch");
  }

  Folder folder;
  std::string song = folder / "song.wav";
  std::string rig = folder / "rig.wav";
  std::string voice = folder / "bird.toml";
  std::string layout = "sound:pressure:emg_left:emg_right";
};

TEST_F(Rig, FromRecordingToCalibrationToALiveVoice) {
  const Outcome fitted =
      run({"syrinx", "calibrate", rig, "--layout", layout, "-o", voice, "--json"});
  ASSERT_EQ(fitted.code, 0) << fitted.err;
  const json report = json::parse(fitted.out);
  EXPECT_LT(report["d_pitch"], 0.15);
  EXPECT_LT(report["d_sci"], 0.3);
  EXPECT_EQ(report["surrogate"], true);
  EXPECT_THAT(read_text(voice), HasSubstr("surrogate"));
  EXPECT_GT(std::filesystem::file_size(report["plot"].get<std::string>()), 20000);

  const Daemon daemon;
  const Outcome live = run({"syrinx", "surrogate", song, "--stream", "--rate", "44150", "--seed",
                            "2", "--voice", voice, "--set", "stream_delay_ms=500", "--server",
                            daemon.address(), "--heard", folder / "live.wav"});
  ASSERT_EQ(live.code, 0) << live.err;
  EXPECT_LT(d_pitch_of(folder / "live.wav"), 0.15);
}

TEST_F(Rig, OneFileAChannelGivesTheSameVoice) {
  const Signal all = read_gestures(rig, {layout, {}});
  Words words{"syrinx", "calibrate",          "--layout", "pressure:emg_left:emg_right:sound",
              "-o",     folder / "parts.toml"};
  for (const Channel channel : raw_channels)
    write_sound(words.emplace_back(folder / (std::string(name_of(channel)) + ".wav")),
                all.channel(channel), 44150);
  ASSERT_EQ(run(words).code, 0);
  ASSERT_EQ(run({"syrinx", "calibrate", rig, "--layout", layout, "-o", voice}).code, 0);
  EXPECT_THAT(read_text(voice), testing::EndsWith(read_text(folder / "parts.toml")));

  write_sound(folder / "pressure.wav", resampled(all.channel(Channel::pressure), 44150, 2000),
              2000);
  words.insert(words.end(), {"--json", "--voice", voice});
  const json again = json::parse(run(words).out);
  EXPECT_LT(again["d_pitch"], 0.15);
  words.resize(words.size() - 3);
  words.back() = song;
  EXPECT_THAT(run(words).err, HasSubstr("song.wav: expected 3.000 s"));
}

TEST_F(Rig, RenderCopiesASongAndWarnsOfUncalibratedEmg) {
  EXPECT_EQ(
      run({"syrinx", "render", song, "--layout", "sound", "-o", folder / "copy.wav", "--plot"}).err,
      "");
  EXPECT_LT(d_pitch_of(folder / "copy.wav"), 0.1);
  EXPECT_THAT(run({"syrinx", "render", rig, "--layout", layout, "-o", folder / "flat.wav"}).err,
              HasSubstr("no calibration"));
}

}  // namespace
}  // namespace syrinx::test::rig_test
