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
    const std::string refusal = complaint([&] { labels_for(folder / "a.wav", {}, {}, warnings); });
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
