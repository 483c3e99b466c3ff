// Sound as recorders, encoders and scripts leave it.
#include "server/inputs/sound_input.hpp"

#include <fmt/format.h>
#include <sndfile.h>

#include "analysis/matlab/matlab_sound.hpp"
#include "server/experiment_files/kept_file.hpp"
#include "server/inputs/input_reader.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/matlab.hpp"
#include "tests/support/microphone.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::sound_input_test {
namespace {

class Awkward : public testing::Test {
 protected:
  std::string encoded(int format, const std::vector<float>& sound, bool closes = true) {
    const std::string path = folder / "encoded";
    SF_INFO info{0, 48000, 1, format, 0, 0};
    SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
    sf_write_float(file, sound.data(), std::ssize(sound));
    const std::string open_bytes = read_kept_file(path, "")->bytes;
    sf_close(file);
    return closes ? read_kept_file(path, "")->bytes : open_bytes;
  }

  /// Sets `flaws`.
  std::vector<float> whole(const std::string& path, const Excerpt& excerpt = {}) {
    const Input input = open_input(std::array{path}, {"sound", {}}, excerpt);
    const Signal signal = read_all(*input.reader, path);
    flaws = input.reader->warnings();
    rate = signal.rate;
    return signal.samples;
  }

  Folder folder;
  std::vector<float> song = stacks(1).samples;
  std::vector<std::string> flaws;
  float rate = 0;
};

TEST_F(Awkward, AFileThatWasNeverClosedIsReadWholeWithOneWarning) {
  for (const int container : {SF_FORMAT_WAV, SF_FORMAT_WAVEX, SF_FORMAT_AIFF, SF_FORMAT_AU}) {
    for (const int samples : {SF_FORMAT_PCM_16, SF_FORMAT_PCM_24, SF_FORMAT_FLOAT}) {
      SCOPED_TRACE(fmt::format("{:x}", container | samples));
      const std::vector<float> sound =
          whole(folder.write("a.wav", encoded(container | samples, song, false)));
      ASSERT_EQ(sound.size(), song.size());
      EXPECT_GT(correlation(sound, song), 0.9999);
      EXPECT_LE(flaws.size(), 1);
    }
  }
  std::string stale = encoded(SF_FORMAT_WAV | SF_FORMAT_PCM_16, song);
  stale.replace(4, 4, raw_bytes<std::uint32_t>({36 + 7000}))
      .replace(40, 4, raw_bytes<std::uint32_t>({7000}));
  EXPECT_EQ(whole(folder.write("a.wav", stale)).size(), song.size());
  EXPECT_THAT(flaws, ElementsAre(HasSubstr("more sound than its header says")));
}

TEST_F(Awkward, TagsAfterTheSoundAreNoSound) {
  for (const std::string& tail : {"LIST" + raw_bytes<std::uint32_t>({40}) + std::string(40, 'x'),
                                  "TAG" + std::string(125, 'x')}) {
    EXPECT_EQ(
        whole(folder.write("a.wav", encoded(SF_FORMAT_WAV | SF_FORMAT_PCM_16, song) + tail)).size(),
        song.size());
    EXPECT_THAT(flaws, IsEmpty());
  }
}

TEST_F(Awkward, AFlacIsReadWholeWhateverLengthItStates) {
  for (const auto& [stated, warnings] : {std::pair{0, 0}, {1000, 1}, {48000, 0}, {65000, 1}}) {
    std::string flac = encoded(SF_FORMAT_FLAC | SF_FORMAT_PCM_16, song);
    flac.replace(24, 2, {static_cast<char>(stated / 256), static_cast<char>(stated % 256)});
    EXPECT_EQ(whole(folder.write("a.flac", flac)).size(), song.size()) << stated;
    EXPECT_EQ(flaws.size(), warnings) << stated;
  }
}

TEST_F(Awkward, FilesThatWereJoinedAreAllRead) {
  for (const auto& [name, format] : {std::pair{"a.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16},
                                     {"a.ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
                                     {"a.mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III}}) {
    const std::string one = encoded(format, song);
    EXPECT_NEAR(
        static_cast<double>(whole(folder.write(name, fmt::format("{0}{0}{0}", one))).size()) /
            48000,
        3, 0.15)
        << name;
    EXPECT_THAT(flaws, ElementsAre(HasSubstr("joined")));
  }
}

TEST_F(Awkward, AMatlabVectorIsReadAtItsOwnRate) {
  SoundFileReader::open_matlab = open_matlab_sound;
  for (const std::uint32_t rows : {1, 48000}) {
    const std::string vector =
        mat_variable("song", std::vector<double>(song.begin(), song.end()), rows);
    EXPECT_EQ(
        whole(folder.write("a.mat", mat_file(mat_variable("Fs", std::vector{44150.0}) + vector))),
        song);
    EXPECT_EQ(rate, 44150);
    EXPECT_THAT(complaint([&] { whole(folder.write("a.mat", mat_file(vector))); }),
                HasSubstr("a variable called fs"));
  }
}

TEST_F(Awkward, AFolderIsItsSongsInTurnAtOneRate) {
  make_folder(folder / "day");
  write_sound(folder / "day/1.wav", whistle(2000, 0.5, 500000).samples, 500000);
  write_sound(folder / "day/2.flac", whistle(3000, 0.5, 32000).samples, 32000);
  std::ignore = folder.write("day/3.m4a", std::string("\0\0\0 ftypM4A ", 12));
  const std::vector<float> sound = whole(folder / "day", {.from_s = 0.1, .to_s = 0.4});
  ASSERT_EQ(sound.size(), 28800);
  EXPECT_NEAR(pitch_hz(between(sound, 0, 0.3)), 2000, 0.5);
  EXPECT_NEAR(pitch_hz(between(sound, 0.3, 0.6)), 3000, 0.5);
  EXPECT_THAT(flaws, ElementsAre(AllOf(HasSubstr("MPEG-4"), HasSubstr("ffmpeg -i"))));
}

TEST_F(Awkward, ItSaysWhereTheSongIs) {
  std::vector<float> pair;
  for (const float sample : song) pair.insert(pair.end(), {sample / 300, sample});
  write_sound(folder / "a.wav", pair, 48000, 2);
  whole(folder / "a.wav");
  EXPECT_THAT(flaws, ElementsAre(HasSubstr("--channel 2")));
  EXPECT_EQ(whole(folder / "a.wav", {2}), song);
  EXPECT_THAT(flaws, IsEmpty());
  write_sound(folder / "a.wav", whistle(40000, 0.1, 250000).samples, 250000);
  whole(folder / "a.wav");
  EXPECT_THAT(flaws, ElementsAre(HasSubstr("lies above 11 kHz")));
}

}  // namespace
}  // namespace syrinx::test::sound_input_test
