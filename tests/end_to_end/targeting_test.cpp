// From a folder of songs to trials on one syllable, by the commands alone.
#include <fstream>
#include <random>

#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::targeting_test {
namespace {

using nlohmann::json;

/// A stack, a whistle, and sweeps up and down over the whistle's own band. The first is sung most.
std::vector<float> motifs(std::mt19937& random, double ratio = 1) {
  std::uniform_real_distribution<double> any(0.97, 1.03);
  std::vector<float> song;
  for (const int kind : {0, 0, 1, 2, 3, 0, 1, 3, 2, 1}) {
    const double hz = std::array{600, 3000, 2000, 4000}[kind] * ratio * any(random);
    const double octaves_a_second = std::array{0, 0, 14, -14}[kind];
    const std::vector<float> note =
        harmonic_tone([=](double t) { return hz * std::exp2(octaves_a_second * t); },
                      kind == 0 ? std::vector{0.3, 0.5, 0.7, 0.5, 0.3} : std::vector{1.0, 0.1},
                      0.07 * any(random));
    song.insert(song.end(), note.begin() + (song.empty() ? 0 : 3000), note.end() - 3000);
  }
  song.resize(song.size() + 9600);
  return in_noise(song, 40);
}

json told_by(Words words) {
  words.insert(words.begin(), "syrinx");
  words.emplace_back("--json");
  const Outcome outcome = run(words);
  EXPECT_EQ(outcome.code, 0) << outcome.err;
  return json::parse(outcome.out);
}

TEST(Workflow, LabelLearnDetectAndRehearse) {
  const Folder folder;
  make_folder(folder / "songs");
  std::mt19937 random(1);
  for (int number = 0; number < 6; ++number)
    write_sound(folder / fmt::format("songs/{}.wav", number), motifs(random), 48000);

  const Words label{"label", folder / "songs", "-o", folder / "labels"};
  EXPECT_EQ(told_by(label)["kinds"], json::parse(R"({"a": 18, "b": 18, "c": 12, "d": 12})"));
  EXPECT_GT(std::filesystem::file_size(folder / "labels/kinds.png"), 10000);

  make_folder(folder / "others");
  for (const double ratio : {0.7, 1.4, 0.65, 1.5, 0.72, 1.45})
    write_sound(folder / fmt::format("others/{}.wav", ratio), motifs(random, ratio), 48000);
  const json learned =
      told_by({"learn", folder / "songs", "--labels", folder / "labels", "--ignore",
               folder / "others", "-o", folder / "bird.detector", "--effort", "0.04"});
  EXPECT_THAT(learned["warnings"][0].get<std::string>(), HasSubstr("only 18 examples"));
  EXPECT_EQ(learned["kinds"][1]["hits"], 3);
  EXPECT_EQ(learned["kinds"][1]["false_triggers_an_hour"], 0);
  EXPECT_NEAR(learned["kinds"][0]["pitch_hz"], 600, 15);
  EXPECT_NEAR(learned["kinds"][1]["pitch_hz"], 3000, 75);
  EXPECT_GT(std::filesystem::file_size(folder / "bird.detector.png"), 10000);
  std::vector<float> faint = motifs(random);
  for (float& sample : faint) sample *= 0.12F;
  write_sound(folder / "faint.wav", faint, 48000);
  write_sound(folder / "stranger.wav", motifs(random, 1.9), 48000);
  EXPECT_EQ(told_by({"detect", folder / "faint.wav", folder / "stranger.wav", "--detector",
                     folder / "bird.detector", "-o", folder / "none.csv"})["triggers"],
            json::parse(R"({"a": 0, "b": 0, "c": 0, "d": 0})"));
  EXPECT_EQ(told_by({"detect", folder / "songs", "--detector", folder / "bird.detector", "-o",
                     folder / "triggers.csv"})["triggers"],
            told_by(label)["kinds"]);
  EXPECT_THAT(read_text(folder / "triggers.csv"),
              HasSubstr("file,label,time_s,score\n0.wav,a,0.1"));

  const std::string config =
      folder.write("rig.toml",
                   "[voice.a.experiment]\nduration_ms = 20\nalteration.mask_db = -20\ntrigger = "
                   "{detector = 'bird.detector', label = 'a'}");
  const json rehearsed = told_by({"rehearse", folder / "songs", "--config", config, "--labels",
                                  folder / "labels", "--set", "trigger.label=b", "--set",
                                  "mute=both", "--record", folder / "record", "--plot"});
  EXPECT_EQ(rehearsed["trials"], 18);
  EXPECT_EQ(rehearsed["labels"]["b"]["trials"], 18);
  EXPECT_EQ(told_by({"replay", folder / "record"})["runs"][0]["renditions"], 60);

  std::vector<double> loops_ms;
  const json echoed = told_by({"rehearse", folder / "songs/0.wav", "--config", config, "--set",
                               "mute=both", "--echo-db", "-10", "--echo-ms", "7.5"});
  for (const json& event : echoed["events"]) {
    if (event["event"] != "trial_heard") continue;
    loops_ms.push_back(event["loop_ms"]);
    EXPECT_NEAR(event["heard_db"], -30, 2);
  }
  EXPECT_THAT(loops_ms, ElementsAre(7.5, 7.5, 7.5));

  // A correction outlasts another run, and the rest are renamed.
  std::ofstream(folder / "labels/0.wav.csv", std::ios::app) << "1.5,1.55,call\n";
  const json again =
      told_by({"label", folder / "songs", "-o", folder / "labels", "--rename", "c=sweep,d=sweep"});
  EXPECT_EQ(again["kinds"]["sweep"], 24);
  EXPECT_THAT(read_text(folder / "labels/0.wav.csv"), HasSubstr("call"));
  EXPECT_THAT(read_text(folder / "labels/1.wav.csv"), HasSubstr("sweep"));
}

}  // namespace
}  // namespace syrinx::test::targeting_test
