// What a record costs, and what is left of it after harm.
#include <random>

#include "analysis/record/replay.hpp"
#include "analysis/syllables/label_file.hpp"
#include "server/experiment_files/detector_file.hpp"
#include "server/sound_files/sound_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::keeping_test {
namespace {

namespace fs = std::filesystem;

class Keeping : public ReportedDays {
 protected:
  Keeping() {
    std::ignore = folder.write("bird.detector", detector_text(whistle_detector()));
    std::mt19937 random(1);
    std::normal_distribution<float> hiss(0, 1e-4F);
    for (float& sample : song.samples)
      sample = std::rint((sample + hiss(random)) * 0x1p23F) / 0x1p23F;
  }

  Simulation cage(const std::string& voice) {
    config = experiment_config(folder, R"(duration_ms = 30
        alteration.mask_db = -30
        trigger = {detector = 'bird.detector', label = 'b'}
        [voice.a]
        input_sound = 1
        )" + voice);
    Simulation simulation = configured(config);
    simulation.record_sink = &writer;
    simulation.records = true;
    simulation.inputs = 1;
    simulation.heard = song.samples;
    return simulation;
  }
  void run(SimulatedDaemon& daemon, double from_s, double to_s) {
    for (int round = 1; from_s + 0.2 * round <= to_s; ++round) {
      daemon.run_until(from_s + 0.2 * round);
      fault += writer.flush();
    }
  }

  Signal song = whistled("abcabcabcabcabcabcabcabcabcabc");
  Config config;
  RecordWriter writer{{folder / "records", 600, "bouts"}, {}, {}};
  std::string fault;
};

TEST_F(Keeping, ANoiseCageKeepsItsMicrophoneOnceAndWholeInUnder150kBASecond) {
  {
    SimulatedDaemon daemon(cage("mute = 'both'"));
    run(daemon, 0, 3.01);
  }
  writer.close();
  std::uintmax_t bytes = 0;
  for (const auto& file : fs::directory_iterator(writer.folder() / "0001-a"))
    bytes += file.file_size();
  EXPECT_LT(bytes, 3 * 150000);
  const Sound kept = read_sound(writer.folder() / "0001-a/input0001-000000000000000.flac");
  ASSERT_GE(kept.samples.size(), 144000);
  EXPECT_TRUE(std::ranges::equal(kept.samples, Wave(song.samples).first(kept.samples.size())));
}

TEST_F(Keeping, AKilledDaemonsFilesOpenAndReplay) {
  for (const char* voice : {"mute = 'both'", "path = 'direct'\ndirect_delay_ms = 3"}) {
    RecordWriter own({folder / voice, 600, "bouts"}, {}, {});
    Simulation simulation = cage(voice);
    simulation.record_sink = &own;
    SimulatedDaemon daemon(simulation);
    daemon.send_for(1.05, {{"/voice/a/set", {"direct_delay_ms", 5}}});
    daemon.send_for(1.56, {{"/voice/a/set", {"mute", "none"}}});
    for (int round = 1; round <= 10; ++round) {
      daemon.run_until(0.2 * round);
      own.flush();
      if (round % 3 != 1 || round == 1) continue;
      const ReplayedRun replayed = replay(own.folder()).runs.at(0);
      EXPECT_THAT(replayed.damage, testing::IsEmpty());
      EXPECT_GT(replayed.frames, 9600 * (round - 2));
      EXPECT_EQ(replayed.differing, 0) << voice << round;
      EXPECT_EQ(replayed.renditions.value_or(ReplayedRenditions{1, 1}).differing, 0);
    }
  }
}

TEST_F(Keeping, ARemovedFolderIsMadeAgain) {
  {
    SimulatedDaemon daemon(cage("mute = 'both'"));
    run(daemon, 0, 1.21);
    fs::remove_all(folder / "records");
    run(daemon, 1.2, 3.01);
  }
  writer.close();
  EXPECT_THAT(fault, HasSubstr("was removed, and has been made again"));
  EXPECT_EQ(report().at(0).trials, 6);
  for (auto& row : rows_of("trials.csv")) EXPECT_TRUE(fs::exists(row["sung_file"]));
}

TEST_F(Keeping, ARuinedStateCostsOnlyItsOwnCage) {
  std::ignore = folder.write("rig.a.state.json", "");
  SimulatedDaemon daemon(
      cage("mute = 'both'\n[voice.b]\noutput = 2\n"
           "experiment = {duration_ms = 5, alteration.gain_db = 1}"));
  run(daemon, 0, 0.61);
  EXPECT_THAT(daemon.alarms(), ElementsAre("a:state"));
  EXPECT_EQ(peak(daemon.left), 0);
  EXPECT_EQ(fs::file_size(folder / "rig.a.state.json"), 0);
  EXPECT_TRUE(fs::exists(folder / "rig.b.state.json"));
}

TEST_F(Keeping, FilesPastALimitAreRefusedByName) {
  const auto repeated = [](const std::string& text, int count) {
    std::string all;
    for (int i = 0; i < count; ++i) all += text;
    return all;
  };
  const auto names = [](const char* limit) {
    return testing::ThrowsMessage<BadInput>(HasSubstr(limit));
  };
  const std::string deep = repeated("[", 100000) + repeated("]", 100000);
  for (const char* part : {"a.", "'a,'.", "1.1 . "})
    EXPECT_THAT([&] { read_config(folder.write("dots.toml", repeated(part, 100000) + "a = 1")); },
                names("at most 32 parts"));
  EXPECT_NO_THROW(read_config(
      folder.write("dots.toml", fmt::format("# {0}'\ndevice = \"\\\"{0}\"", repeated(".", 99)))));
  EXPECT_THAT([&] { parse_state(R"({"format":2,"rules":)" + deep + "}", "s"); }, names("32 deep"));
  EXPECT_THAT([&] { parse_detector(deep, "d"); }, names("32 deep"));
  EXPECT_THAT(
      [&] {
        parse_detector(R"({"format":1,"usual_power":1,"kinds":[)" + repeated("{},", 60000) + "{}]}",
                       "d");
      },
      names("at most 255 kinds"));
  EXPECT_THAT([&] { parse_labels(repeated("0,1,a\n", 100001), "l"); }, names("at most 100000"));
}

TEST(LabelTables, AFormulaStaysTextAndComesBackAsItWas) {
  const Labels labels{{0, 1, "=1+1"}, {1, 2, "-"}, {2, 3, "-2,x"}};
  EXPECT_THAT(csv_text(labels), HasSubstr(",'=1+1\n"));
  EXPECT_EQ(parse_labels(csv_text(labels), ""), labels);
}

}  // namespace
}  // namespace syrinx::test::keeping_test
