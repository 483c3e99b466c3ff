// `syrinx fit`, `compare` and `gamma`, as a lab would run them.
#include <fstream>
#include <nlohmann/json.hpp>

#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::fit_test {
namespace {

using nlohmann::json;
using std::filesystem::exists;

class FitCommand : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(run({"syrinx", "sing", "zebra-finch", "-o", song, "--rate", "44100"}).code, 0);
  }

  /// From the PNG's header; 0 if the file is none.
  static int height_of(const std::string& png) {
    std::array<char, 24> header{};
    std::ifstream(png, std::ios::binary).read(header.data(), header.size());
    if (std::string_view(&header[1], 3) != "PNG") return 0;
    return 256 * static_cast<unsigned char>(header[22]) + static_cast<unsigned char>(header[23]);
  }

  Folder folder;
  std::string song = folder / "song.wav";
};

TEST_F(FitCommand, ThenRenderAndCompareMakeACloseCopyAndItsPictures) {
  const Outcome fitted = run(
      {"syrinx", "fit", song, "-o", folder / "copy.csv", "--json", "--plot", folder / "fit.png"});
  ASSERT_EQ(fitted.code, 0) << fitted.err;
  EXPECT_EQ(fitted.err, "");
  EXPECT_EQ(json::parse(fitted.out)["syllables"].size(), 11);

  const Outcome rendered = run({"syrinx", "render", folder / "copy.csv", "--voice",
                                folder / "copy.toml", "-o", folder / "copy.wav", "--plot"});
  EXPECT_EQ(rendered.err, "");
  const json distances = json::parse(
      run({"syrinx", "compare", song, folder / "copy.wav", "--json", "--plot", folder / "both.png"})
          .out);
  EXPECT_LT(distances["d_pitch"], 0.06);
  EXPECT_LT(distances["d_sci"], 0.16);
  EXPECT_GT(distances["envelope_r"], 0.97);

  // A picture is as tall as the panels that it holds.
  EXPECT_GT(height_of(folder / "copy.png"), 1000);
  EXPECT_GT(height_of(folder / "fit.png"), height_of(folder / "copy.png"));
  EXPECT_EQ(height_of(folder / "both.png"), height_of(folder / "fit.png"));
}

TEST_F(FitCommand, OneBadFileDoesNotStopTheRest) {
  write_sound(folder / "silent.wav", std::vector<float>(48000), 48000);
  std::filesystem::copy(song, folder / "cut.wav");
  std::filesystem::resize_file(folder / "cut.wav", 100000);
  std::filesystem::create_directory(folder / "other");
  std::filesystem::copy(folder / "cut.wav", folder / "other/song.wav");
  const Outcome outcome =
      run({"syrinx", "fit", folder / "silent.wav", folder.write("lone.cbin", "xxxx"), song,
           folder / "none.wav", folder / "cut.wav", folder / "other/song.wav", "-o",
           folder / "copies"});
  EXPECT_EQ(outcome.code, 1);
  EXPECT_THAT(outcome.err,
              AllOf(HasSubstr("silent.wav: it is silent"), HasSubstr("lone.rec"),
                    HasSubstr("none.wav: No such file"), HasSubstr("cut.wav: it is truncated"),
                    HasSubstr("would overwrite"), HasSubstr("4 of 6 songs")));
  EXPECT_TRUE(exists(folder / "copies/cut.toml"));
  EXPECT_FALSE(exists(folder / "copies/silent.csv"));

  ASSERT_EQ(run({"syrinx", "fit", song, "-o", folder / "alone.csv"}).code, 0);
  EXPECT_TRUE(read_text(folder / "alone.csv") == read_text(folder / "copies/song.csv"));
}

TEST_F(FitCommand, HoldsTheSettingsThatItIsGiven) {
  ASSERT_EQ(run({"syrinx", "fit", song, "--from", "0.4", "--to", "0.9", "-o", folder / "a.csv",
                 "--set", "gamma=23500", "--set", "output=all"})
                .code,
            0);
  EXPECT_THAT(read_text(folder / "a.toml"),
              AllOf(HasSubstr("gamma = 23500\n"), HasSubstr("integrator = \"rk4\"\n"),
                    HasSubstr("output = \"all\"\n")));
  EXPECT_THAT(read_text(folder / "a.csv"), AllOf(HasSubstr("\n0.499,"), Not(HasSubstr("\n0.5,"))));
  EXPECT_THAT(run({"syrinx", "render", folder / "a.csv", "-o", folder / "a.wav"}).out,
              HasSubstr("a.toml, from beside the table"));
  run({"syrinx", "render", folder / "a.csv", "-o", folder / "b.wav", "--voice", folder / "a.toml"});
  EXPECT_EQ(read_sound(folder / "a.wav").samples, read_sound(folder / "b.wav").samples);
  EXPECT_THAT(
      run({"syrinx", "fit", song, "-o", folder / "a.csv", "--voice", folder / "a.toml"}).err,
      HasSubstr("is the voice that was given"));
  std::ofstream(folder / "a.toml", std::ios::app) << "gama = 30000\n";
  EXPECT_THAT(run({"syrinx", "render", folder / "a.csv", "-o", folder / "a.wav"}).err,
              AllOf(HasSubstr("a.toml"), HasSubstr("gama")));
}

TEST_F(FitCommand, SparesTheSongWhenItIsNamedAsAnOutput) {
  const auto size = std::filesystem::file_size(song);
  EXPECT_THAT(run({"syrinx", "fit", song, "-o", song}).err,
              HasSubstr("expected a name that ends in .csv"));
  EXPECT_THAT(run({"syrinx", "fit", "--plot", song, song, "-o", folder / "a.csv"}).err,
              HasSubstr("expected a name that ends in .png"));
  EXPECT_EQ(std::filesystem::file_size(song), size);
}

TEST_F(FitCommand, ReplacesAnEarlierFitButNoOtherFileThatItWasNotTold) {
  for (int again = 0; again < 2; ++again)
    ASSERT_EQ(run({"syrinx", "fit", song, "--to", "0.5", "-o", folder / "."}).code, 0);
  for (const auto& [name, text] : {std::pair{"song.csv", "onset,offset,label\n"},
                                   {"song.toml", "format = 1\nemg_left_a0 = -1\n"},
                                   {"song.toml", "format = 1\n[voice.bird]\n"}}) {
    const std::string path = folder.write(name, text);
    EXPECT_THAT(run({"syrinx", "fit", song, "-o", folder / "."}).err,
                HasSubstr(std::string(name) + " is no fit's"));
    EXPECT_EQ(read_text(path), text);
  }
}

TEST(GammaCommand, FindsThePapersGammaFromItsSyntheticSegments) {
  const json found = json::parse(
      run({"syrinx", "gamma", "715:4.52", "5468:1.028", "--set", "preset=sitt2010", "--json"}).out);
  EXPECT_NEAR(found["gamma"].get<double>(), 23500, 23500 * 0.05);
  EXPECT_EQ(run({"syrinx", "gamma", "715"}).code, 2);
}

}  // namespace
}  // namespace syrinx::test::fit_test
