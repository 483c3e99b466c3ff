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
std::vector<float> motifs(std::mt19937& random) {
  std::uniform_real_distribution<double> any(0.97, 1.03);
  std::vector<float> song;
  for (const int kind : {0, 0, 1, 2, 3, 0, 1, 3, 2, 1}) {
    const double hz = std::array{600, 3000, 2000, 4000}[kind] * any(random);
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

  const json learned = told_by({"learn", folder / "songs", "--labels", folder / "labels", "-o",
                                folder / "bird.detector", "--effort", "0.04"});
  EXPECT_THAT(learned["warnings"][0].get<std::string>(), HasSubstr("only 18 examples"));
  EXPECT_EQ(learned["kinds"][1]["hits"], 3);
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
