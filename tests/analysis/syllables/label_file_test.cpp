#include "analysis/syllables/label_file.hpp"

#include "analysis/syllables/label_search.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/matlab.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::label_file_test {
namespace {

Labels two() { return {{0.125, 0.25, "a"}, {0.5, 0.75, "b"}}; }

TEST(LabelFile, ReadsEachProgramsForm) {
  const Folder folder;
  const std::string short_grid =
      "File type = \"ooTextFile\"\nObject class = "
      "\"TextGrid\"\n\n0\n1\n<exists>\n2\n\"TextTier\"\n\"marks\"\n0\n1\n1\n0.3\n\"x \"\"7\"\"\"\n"
      "\"IntervalTier\"\n\"song\"\n0\n1\n3\n0.125\n0.25\n\"a\"\n0.25\n0.5\n\"\"\n0.5\n0."
      "75\n\"b\"\n";
  const std::string long_grid =
      "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\nxmin = 0\nxmax = 1\ntiers? "
      "<exists>\nsize = 1\nitem []:\n item [1]:\n class = \"IntervalTier\"\n"
      "name = \"s\"\nxmin = 0\nxmax = 1\nintervals: size = 2\nintervals [1]:\nxmin = "
      "0.125\nxmax = 0.25\ntext = \"a\"\nintervals [2]:\nxmin = 0.5\nxmax = 0.75\ntext = "
      "\"b\"\n";
  const std::string raven =
      "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tMy "
      "notes\n1\tWaveform 1\t1\t0.125\t0.25\t0\ta\n"
      "1\tSpectrogram 1\t1\t0.125\t0.25\t0\ta\n2\tWaveform 1\t1\t0.5\t0.75\t0\tb\n";
  std::string utf16 = "\xFE\xFF";
  for (const char c : short_grid) utf16 += {'\0', c};
  for (const std::string& text :
       std::vector<std::string>{csv_text(two()), audacity_text(two()), short_grid, utf16,
                                "label,offset_s,onset_s\r\nb,0.75,0.5\r\n\"a\",0.25,0.125\r\n",
                                "Onset (ms);Offset (ms);Label\n125;250,0;a\n500;750;b\n",
                                "sep=;\nBird 7, day 3\nstart;end;name\n0.125;0.25;a\n0.5;0.75;b\n",
                                "0,125\t0,25\ta\n\\\t500\t9000\n0,5\t0,75\tb\n", raven, long_grid})
    EXPECT_TRUE(read_labels(folder.write("a.txt", text)) == two()) << text;
  const std::string mat = mat_file(mat_variable("onsets", std::vector<std::uint16_t>{125, 500}, 2) +
                                   mat_variable("offsets", std::vector{250.0, 750.0}) +
                                   mat_variable("labels", std::string("ab")));
  EXPECT_TRUE(read_labels(folder.write("a.wav.not.mat", mat)) == two());
  EXPECT_THAT(
      complaint([&] { read_labels(folder.write("a.wav.not.mat", mat.substr(0, mat.size() - 8))); }),
      HasSubstr("a.wav.not.mat"));
  std::string huge = mat;
  huge[128 + 35] = '\x7F';  // The top of the first variable's count of rows.
  EXPECT_THAT(complaint([&] { read_labels(folder.write("a.wav.not.mat", huge)); }),
              HasSubstr("its sizes do not fit"));
}

TEST(LabelFile, TakesTheColumnRowsAndTimesThatAreTheSongs) {
  const std::string raven = "Selection\tChannel\tBegin Time (s)\tEnd Time (s)\t";
  for (const std::string& text : std::vector<std::string>{
           raven + "Species\tCall Type\n1\t1\t0.125\t0.25\tZEFI\ta\n2\t1\t0.5\t0.75\tZEFI\tb\n",
           raven +
               "Annotation\tKind\tScore\n1\t1\t0.125\t0.25\t\ta\t0.9\n2\t1\t0.5\t0.75\t\tb\t1\n",
           raven + "x\n1\t1\t0.125\t0.25\ta\n2\t2\t0.3\t0.4\tc\n3\t1\t0.5\t0.75\tb\n",
           raven +
               "Begin Path\tFile Offset (s)\tx\n1\t1\t1\t2\tC:\\d\\r.wav\t1\tc\n"
               "2\t1\t9.125\t9.25\tC:\\d\\s.wav\t0.125\ta\n3\t1\t9.5\t9.75\tC:\\d\\s.wav\t0.5\tb\n",
           std::string("sound.files,selec,start,end,call,top.freq\n"
                       "s.wav,1,0.125,0.25,a,8\ns.wav,2,0.5,0.75,b,9\n"),
           std::string(
               "label,onset_s,offset_s,onset_sample,offset_sample,notated_path,annot_path,sequence,"
               "annotation\na,,,1000,2000,s.wav,t,0,0\nb,,,4000,6000,s.wav,t,0,0\n"),
           "0\t0.125\tSIL\n0.125\t0.25\ta\n0.4\t0.3\tc\n0.5\t0.75\tb\n"})
    EXPECT_TRUE(parse_labels(text, "t", {"s.wav", 8000}) == two()) << text;
  EXPECT_EQ(parse_labels("name,start,end\n# a comment\n#1,0,1\n", "t"), (Labels{{0, 1, "#1"}}));
}

TEST(LabelFile, WhatIsAmbiguousIsRefusedUntilItIsChosen) {
  const std::string table = "start,end,Bird,Call\n0.125,0.25,x,a\n0.5,0.75,y,b\n";
  const auto grid = [](const std::string& first_tier) {
    return R"("ooTextFile" "TextGrid" 0 1 <exists> 2 "IntervalTier" ")" + first_tier +
           R"(" 0 1 1 0 1 "m" "IntervalTier" "Call" 0 1 2 0.125 0.25 "a" 0.5 0.75 "b")";
  };
  for (const std::string& text : {table, grid("Bird")}) {
    EXPECT_THAT(complaint([&] { parse_labels(text, "t"); }), HasSubstr("'Bird', 'Call'"));
    EXPECT_EQ(parse_labels(text, "t", {.column = "call"}), two());
  }
  std::vector<std::string> notes;
  EXPECT_EQ(parse_labels(grid("motifs"), "t", {.notes = &notes}), two());
  EXPECT_THAT(notes, ElementsAre(HasSubstr("the tier 'Call'")));
}

TEST(LabelFile, ANameWithCommasAndQuotesComesBack) {
  const Labels odd{{0, 1, "é, \"x\"; y"}};
  EXPECT_TRUE(parse_labels(csv_text(odd), "a") == odd);
}

TEST(LabelFile, DoubtsAndComplaintsNameTheFile) {
  const Folder folder;
  write_sound(folder / "a.wav", std::vector<float>(8000), 8000);
  const auto told = [&](const std::string& rows) {
    std::ignore = folder.write("a.wav.csv", "onset_s,offset_s,label\n" + rows);
    std::vector<std::string> warnings;
    const std::string refusal =
        complaint([&] { LabelFinder({}, {}, 1, warnings).labels_for(folder / "a.wav"); });
    return warnings.empty() ? refusal : warnings.front();
  };
  EXPECT_THAT(told("# a comment\n#DIV/0!,0.3,a\n"), HasSubstr("a.wav.csv:3: expected a time"));
  EXPECT_THAT(told("0.1,0.3,a\n0.2,0.4,b\n"),
              HasSubstr("a.wav.csv: labels overlap, first 'a' and 'b'"));
  EXPECT_THAT(told("0.1,0.3,a\n0.9,1.2,b\n"), HasSubstr("a.wav.csv: 1 labels run past"));
  EXPECT_THAT(told("100,160,a\n200,260,b\n"),
              HasSubstr("a.wav.csv: its times look like milliseconds"));
  EXPECT_THAT(told("0.1,soon,a\n"), HasSubstr("a.wav.csv:2: expected a time in column 2"));
  EXPECT_THAT(told("0.3,0.1,a\n"), HasSubstr("runs from 0.3 to 0.1"));
  EXPECT_EQ(told("0.1,0.3,a\n"), "(nothing was thrown)");
}

}  // namespace
}  // namespace syrinx::test::label_file_test
