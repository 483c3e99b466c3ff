#include "analysis/measure/recording.hpp"

#include <fmt/ranges.h>
#include <sndfile.h>

#include <cmath>
#include <numbers>

#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::recording_test {
namespace {

/// A second that starts at one pitch, and is an octave higher in its second half.
std::vector<float> two_notes(double hz, int rate, float amplitude = 0.5) {
  std::vector<float> sound(rate);
  for (int i = 0; i < rate; ++i) {
    const double wave = std::sin(2 * std::numbers::pi * (2 * i < rate ? hz : 2 * hz) * i / rate);
    sound[i] = std::clamp(amplitude * static_cast<float>(wave), -1.0F, 1.0F);
  }
  return sound;
}

class Recordings : public testing::Test {
 protected:
  std::string write_cbin() {
    const std::array channels{two_notes(1000, 32000), two_notes(1500, 32000)};
    std::string bytes;
    for (std::size_t i = 0; i < 64000; ++i) {
      const auto word = static_cast<std::uint16_t>(std::lround(32767 * channels[i % 2][i / 2]));
      bytes += {static_cast<char>(word >> 8U), static_cast<char>(word)};
    }
    return folder.write("a.cbin", bytes);
  }
  static std::string flaws_of(const std::string& path) {
    Recording recording(path, {});
    all_of_sound(recording);
    recording.rewind();  // A later pass need not reach the end.
    return fmt::format("{}", fmt::join(recording.flaws(), "\n"));
  }

  Folder folder;
};

TEST_F(Recordings, AnyRateKeepsItsPitchLengthAndTiming) {
  for (const int rate : {8000, 22050, 44100, 48000, 250000}) {
    write_sound(folder / "a.wav", two_notes(1000, rate), rate);
    Recording recording(folder / "a.wav", {});
    const std::vector<float> sound = all_of_sound(recording);
    ASSERT_EQ(sound.size(), 48000) << rate;
    EXPECT_NEAR(sound[12012], 0.5, 0.002) << rate;
    EXPECT_EQ(all_of_sound(recording), sound);
    EXPECT_THAT(recording.flaws(), IsEmpty());
  }
}

TEST_F(Recordings, CbinIsReadByItsRecWithAChannelAndARange) {
  const std::string cbin = write_cbin();
  for (const std::string rate : {"32000", "3.2000000e+04", "3.2000000e+004"}) {
    std::ignore = folder.write(
        "a.rec", "rec end = 1000 ms\r\nADFREQ = " + rate +
                     "\r\nOutput Sound File =C:\\\xE9.wav\r\nChans = 2\r\nSamples = 32000\r\n");
    Recording recording(cbin, {2, 0.5, 0.75});
    const std::vector<float> sound = all_of_sound(recording);
    EXPECT_EQ(sound.size(), 12000);
    EXPECT_NEAR(pitch_hz(sound), 3000, 0.1);
    EXPECT_EQ(flaws_of(cbin), "");
  }
}

TEST_F(Recordings, AnOffsetMakesNoClick) {
  write_sound(folder / "a.wav", std::vector<float>(44100, 0.3F), 44100);
  Recording recording(folder / "a.wav", {});
  EXPECT_LT(peak(all_of_sound(recording)), 1e-6);
}

TEST_F(Recordings, ClippingAndTruncationAreNamed) {
  write_sound(folder / "loud.flac", two_notes(1000, 44100, 2), 44100);
  EXPECT_THAT(flaws_of(folder / "loud.flac"), HasSubstr("loud.flac: it is clipped"));
  for (const std::string& path : {folder / "cut.wav", folder / "cut.flac"}) {
    write_sound(path, two_notes(1000, 44100), 44100);
    std::filesystem::resize_file(path, std::filesystem::file_size(path) / 2);
    EXPECT_THAT(flaws_of(path), HasSubstr(path + ": it is truncated"));
  }
  std::ignore = folder.write("a.rec", "ADFREQ = 32000\nChans = 2\nSamples = 50000\n");
  EXPECT_THAT(flaws_of(write_cbin()), HasSubstr("truncated"));
}

TEST_F(Recordings, EveryContainerOwnsUpToTruncationHoweverLongItsHeader) {
  const std::vector<float> sound = two_notes(1000, 44100);
  for (const int container :
       {SF_FORMAT_WAV, SF_FORMAT_RF64, SF_FORMAT_W64, SF_FORMAT_AIFF, SF_FORMAT_AU}) {
    for (const std::size_t remark : {1, 1500}) {
      const std::string path = folder / "cut.wav";
      SF_INFO info{0, 44100, 1, container | SF_FORMAT_PCM_16, 0, 0};
      SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
      for (const int key : {SF_STR_TITLE, SF_STR_ARTIST, SF_STR_COMMENT})
        sf_set_string(file, key, std::string(remark, 'a').c_str());
      sf_write_float(file, sound.data(), std::ssize(sound));
      sf_close(file);
      EXPECT_FALSE(SoundFileReader(path).truncated()) << container << ", " << remark;
      std::filesystem::resize_file(path, std::filesystem::file_size(path) / 2);
      EXPECT_TRUE(SoundFileReader(path).truncated()) << container << ", " << remark;
    }
  }
}

TEST_F(Recordings, ComplaintsNameTheCause) {
  const auto about = [](const std::string& path, const Excerpt& excerpt = {}) {
    return complaint([&] {
      Recording recording(path, excerpt);
      all_of_sound(recording);
    });
  };
  const std::string cbin = write_cbin();
  EXPECT_THAT(about(cbin), AllOf(HasSubstr("is missing"), HasSubstr("a.rec")));
  std::ignore = folder.write("a.rec", "ADFREQ = fast\nChans = 2\n");
  EXPECT_THAT(about(cbin), HasSubstr("a.rec: expected ADFREQ"));
  std::ignore = folder.write("a.rec", "ADFREQ = 32000\nChans = 2\n");
  EXPECT_THAT(about(cbin, {3}), HasSubstr("expected a channel from 1 to 2"));
  EXPECT_THAT(about(cbin, {1, 5}), HasSubstr("before its end at 1.000 s"));
  EXPECT_THAT(about(cbin, {1, 0.5, 0.2}), HasSubstr("expected --to after --from"));
  EXPECT_THAT(about(folder.write("b.wav", "")), HasSubstr("it is empty"));
  EXPECT_THAT(about(folder.write("b.wav", std::string(999, 'x'))),
              HasSubstr("expected a sound file"));
  write_sound(folder / "b.wav", std::vector{0.0F, NAN}, 48000);
  EXPECT_THAT(about(folder / "b.wav"), HasSubstr("expected finite samples"));
}

}  // namespace
}  // namespace syrinx::test::recording_test
