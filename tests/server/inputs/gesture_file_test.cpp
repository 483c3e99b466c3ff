#include "server/inputs/gesture_file.hpp"

#include "server/config/song_file.hpp"
#include "server/inputs/table_reader.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::gesture_file_test {
namespace {

using namespace std::string_literals;

TEST(GestureFile, ReadsTablesAsPeopleSaveThem) {
  const Folder folder;
  std::string utf16 = "\xFF\xFE";
  for (const char c : "time\talpha\tbeta\r\n0\t-0.15\t-0.5\r\n0.001\t0.05\t-1\r\n"s)
    utf16 += {c, '\0'};
  const std::vector<std::pair<std::string, InputHints>> tables{
      {"time,alpha,beta\n0,-0.15,-0.5\n0.001,0.05,-1", {}},
      {"\xEF\xBB\xBFTime (ms), Alpha ,BETA\r\n0,-0.15,-0.5\r\n1,0.05,-1\r\n\r\n,,\r\n", {}},
      {"time;α;β\r0;-0,15;-0,5\r0,001;0,05;−1\r", {}},
      {"Bird g402, day 3\n\nt alpha  beta\n  5.000 -1.5e-1 -.5\n# a remark\n  5.001 +5E-2 -1.\n",
       {}},
      {"# time alpha beta\n0 -0.15 -0.5\n1e-3 0.05 -1\n", {}},
      {",time,alpha,beta\n0,0.0,-0.15,-0.5\n1,0.001,0.05,-1\n", {}},
      {"\"\",\"time\",\"alpha\",\"beta\"\n\"1\",0,-0.15,-0.5\n\"2\",0.001,0.05,-1\n", {}},
      {"time,alpha,beta,\n0,-0.15,-0.5,\n0.001,0.05,-1,\n", {}},
      {utf16, {}},
      {"time (ms) alpha beta\n0 -0.15 -0.5\n1 0.05 -1\n", {}},
      {"Unnamed: 0,time,alpha,beta\n0,0,-0.15,-0.5\n1,0.001,0.05,-1\n", {}},
      {"time;alpha;beta\n0;-0,15;-0,5\n0,001;0,05;-1,000\n", {}},
      {"time (ms),a,b\n0,-0.15,-0.5\n1,0.05,-1\n", {"time:alpha:beta", {}}},
      {"time (ms),a,b\n0,-0.15,-0.5\n0.001,0.05,-1\n", {"time_s:alpha:beta", {}}},
      {"Zeit （ms）,a,b\n0,-0.15,-0.5\n1,0.05,-1\n", {"time:alpha:beta", {}}},
      {"t,a,b\nms,V,V\n0,-0.15,-0.5\n1,0.05,-1\n", {"alpha:beta", {}}},
      {"time,alpha,beta\nms,-,-\n0,-0.15,-0.5\n1,0.05,-1\n", {}},
      {"g402,day 3,time\ntime,alpha,beta\n0,-0.15,-0.5\n0.001,0.05,-1\n", {}},
      {"time (µs),alpha,beta\n0,-0.15,-0.5\n1000,0.05,-1\n", {}},
      {"alpha,beta\n-0.15,-0.5\n0.05,-1\n", {"", 1000}},
      {"0,-0.15,-0.5\n0.001,0.05,-1\n", {"alpha:beta", {}}},
      {"p,note,k,time\n-0.15,\"a, b\",-0.5,0\n0.05,c,-1,0.001\n", {"alpha:_:beta", {}}},
  };
  for (const auto& [text, hints] : tables) {
    const Signal signal = read_gestures(folder.write("a.csv", text), hints);
    EXPECT_EQ(signal.layout.text(), "alpha:beta") << text;
    EXPECT_EQ(signal.rate, 1000) << text;
    EXPECT_THAT(signal.samples, ElementsAre(-0.15F, -0.5F, 0.05F, -1)) << text;
  }
}

TEST(GestureFile, ComplaintsNameTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> tables{
      {"", "a.csv: expected rows of numbers, but the file is empty"},
      {"time,alpha,beta\n", "a.csv: expected rows of numbers"},
      {"time\tpitch\n0\t1,500\n0.1\t900\n", "a.csv:2: '1,500' may have a separator of thousands"},
      {"time;pitch\n0;900\n0,1;1.500\n", "a.csv:3: '1.500' may have"},
      {"time,pitch\nms,rpm\n0,900\n1,900\n", "a.csv:2: column 'pitch (rpm)': its unit is none"},
      {"time,alpha,beta\n0,0,0\n1,oops,0\n",
       "a.csv:3: expected a finite number for alpha, got 'oops'"},
      {"time,alpha,beta\nx,y,0\n1,0,0\n2,0,0\n", "a.csv:2: expected a finite number for time"},
      {"time,alpha,beta\n0,0,0\n#VALUE!,0,0\n", "a.csv:3: expected a finite number for time"},
      {"time,alpha,beta\n0,0,NaN\n1,0,0\n", "a.csv:2: expected a finite number for beta"},
      {"time,alpha,beta\n0,0,0\n\n1,0\n", "a.csv:4: expected 3 columns, got 2"},
      {"time,alpha,beta\n1,0,0\n0,0,0\n", "a.csv:3: expected times that rise"},
      {"time,alpha,beta\n0,0,0\n", "expected at least two rows"},
      {"time,alpha,betta\n0,0,0\n", "did you mean 'beta'?"},
      {"time,alpha\n0,0\n", "expected both alpha and beta"},
      {"alpha,beta\n0,0\n", "expected a time column, or --input-rate"},
      {"0,0,0\n1,0,0\n", "expected a header"},
      {"time,pitch\n0,1\n1e12,1\n", "expected uneven times to span at most"},
  };
  for (const auto& table : tables)
    EXPECT_THAT(complaint([&] { parse_gestures(table.first, "a.csv"); }), HasSubstr(table.second));
  EXPECT_THAT(complaint([] { read_gestures("no-such.csv"); }),
              HasSubstr("cannot read no-such.csv: No such file"));
}

TEST(GestureFile, FindsTheRateBehindRoundedTimes) {
  for (const int rate : {100, 3125, 44100, 44150, 96000}) {
    for (const int rows : {200, 150000}) {
      std::string text = "time,pitch\n";
      for (int i = 0; i < rows; ++i)
        text += fmt::format("{:.6g},1\n", static_cast<double>(i) / rate);
      const Signal signal = parse_gestures(text, "a.csv");
      EXPECT_EQ(signal.rate, rate) << rows;
      EXPECT_EQ(signal.frames(), rows);
    }
  }
}

TEST(GestureFile, JoinsBreakpointsButGlidesNoPitchToZero) {
  const Signal signal =
      parse_gestures("time,pitch\n0,0\n0.1,1000\n0.3,2000\n0.35,0\n0.5,0\n", "a.csv");
  ASSERT_EQ(signal.frames(), 500);
  EXPECT_EQ(signal.rate, 1000);
  for (const auto& [ms, hz] : {std::pair{99, 0}, {100, 1000}, {200, 1500}, {349, 2000}, {350, 0}})
    EXPECT_NEAR(signal.samples[ms], hz, 0.01) << ms;
}

TEST(GestureFile, WhatIsWrittenReadsBackToTheBit) {
  const Folder folder;
  const Signal song = song_called("zebra-finch").gestures(VoiceSettings().sensing());
  write_gestures(folder / "a.csv", song);
  const Signal back = read_gestures(folder / "a.csv");
  EXPECT_EQ(back.layout, song.layout);
  EXPECT_EQ(back.rate, song.rate);
  EXPECT_EQ(back.samples, song.samples);
}

TEST(GestureFile, ASoundFileCarriesChannelsGivenALayout) {
  const Folder folder;
  const std::vector<float> pitches{440, 880.5F};
  write_sound(folder / "a.wav", pitches, 44150);
  const Signal signal = read_gestures(folder / "a.wav", {"pitch", {}});
  EXPECT_EQ(signal.samples, pitches);
  EXPECT_EQ(signal.rate, 44150);
  EXPECT_THAT(complaint([&] { read_gestures(folder / "a.wav"); }), HasSubstr("expected --layout"));
  EXPECT_THAT(complaint([&] { read_gestures(folder / "a.wav", {"alpha:beta", {}}); }),
              HasSubstr("a layout for 1 channels"));
}

TEST(GestureFile, AUnitIsHonouredHoweverItIsWritten) {
  for (const char* header :
       {"TimeMs,PitchkHz,GaindB", "time_in_msecs,F0 [kHz],Amplitude (dB)",
        "t/ms,pitch.khz.,gain-decibels", "timems,Frequency (kilohertz),amp_dBFS",
        "time,pitch,gain\nms,kHz,[dB]"}) {
    for (const char* layout : {"", "time:pitch:gain", "pitch:gain"}) {
      const Signal signal =
          parse_gestures(header + "\n0,0.7,-20\n1,2,-inf\n"s, "a.csv", {layout, {}});
      EXPECT_EQ(signal.rate, 1000) << header;
      EXPECT_THAT(signal.samples, ElementsAre(700, 0.1F, 2000, 0)) << header << ' ' << layout;
    }
  }
  for (const char* header : {"time (samples),pitch", "time,pitch_cents", "time,Pitch (furlongs)",
                             "time (Hz),pitch", "time,pitch\ns,(furlongs)"}) {
    for (const char* layout : {"", "time:pitch"})
      EXPECT_THAT(
          complaint([&] { parse_gestures(header + "\n0,7\n1,7\n"s, "a.csv", {layout, {}}); }),
          HasSubstr("its unit is none"))
          << header;
  }
}

TEST(GestureFile, TextIsPassedOverAndNoPitchIsSilence) {
  for (const char* layout : {"", "time:pitch"}) {
    const auto table = open_table({"time,bird,pitch,comment\n0,x,700,\n0.001,x,,a "
                                   "b\n0.002,x,NaN\n0.003,x,--undefined--,\n0.004,x,650,7\n",
                                   "a.csv"},
                                  {layout, {}});
    EXPECT_THAT(read_all(*table, "").samples, ElementsAre(700, 0, 0, 0, 650));
    EXPECT_THAT(table->warnings(),
                ElementsAre(HasSubstr("'bird' is text"), HasSubstr("'comment' is text")));
  }
}

TEST(GestureFile, ALongTableIsReadFromTheDiskInParts) {
  const Folder folder;
  std::string text = "\xEF\xBB\xBFtime,pitch";
  for (int row = 0; row < 90000; ++row)
    text += fmt::format("{}{},{}", row % 2 == 0 ? "\r\n" : "\r", row / 1000.0, row);
  const auto table =
      open_table(TextLines::of_file(folder.write("a.csv", text)), {}, {.from_s = 80});
  const Signal part = read_all(*table, "");
  ASSERT_EQ(part.frames(), 10000);
  EXPECT_EQ(part.samples.front(), 80000);
  EXPECT_EQ(part.samples.back(), 89999);
}

bool looks_flipped(const Signal& signal) {
  SignCheck check;
  check.add(signal);
  return check.looks_flipped();
}

TEST(GestureFile, RestsDoNotLookFlipped) {
  for (const char* rests : {"0.11,0.05,0.01\n9,0.05,0.01\n", "0.11,0.15,0.3\n9,0.15,0.3\n"})
    EXPECT_FALSE(looks_flipped(
        parse_gestures("time,alpha,beta\n0,-0.15,-0.5\n0.1,-0.15,-0.5\n"s + rests, "a.csv")));
}

TEST(GestureFile, OtherSignsAreNoticedAndCanBeFlipped) {
  const std::string flipped = "time,alpha,beta\n0,-0.05,0.5\n0.001,0.15,0.5\n";
  EXPECT_TRUE(looks_flipped(parse_gestures(flipped, "a.csv")));
  const Signal signal = parse_gestures(flipped, "a.csv", {"", {}, true});
  EXPECT_THAT(signal.samples, ElementsAre(0.05F, -0.5F, -0.15F, -0.5F));
  EXPECT_FALSE(looks_flipped(signal));
}

TEST(Disk, WhatIsTooLargeIsRefusedUnread) {
  const Folder folder;
  const std::string huge = folder.write("a.csv", "time,pitch\n");
  std::filesystem::resize_file(huge, std::uintmax_t{2} << 30U);
  EXPECT_THAT(complaint([&] { read_gestures(huge); }), HasSubstr("at most 1024 MiB"));
  EXPECT_THAT(complaint([] { read_gestures("/dev/zero"); }), HasSubstr("binary data"));
}

TEST(Disk, ATildeIsTheUsersHome) {
  EXPECT_EQ(named_in("/rig", "a~/b.wav"), "/rig/a~/b.wav");
  const std::string home = run({"sh", "-c", "printf %s ~"}).out;
  EXPECT_EQ(named_in("/rig", "~/b.wav"), home + "/b.wav");
}

TEST(Disk, FullScaleSurvivesFlac) {
  const Folder folder;
  write_sound(folder / "a.flac", std::vector{1.0F, -1.0F}, 48000);
  EXPECT_THAT(read_sound(folder / "a.flac").samples,
              testing::Pointwise(testing::FloatNear(1e-6F), {1.0F, -1.0F}));
}

}  // namespace
}  // namespace syrinx::test::gesture_file_test
