// MP3, through libmpg123 itself: libsndfile stops at a length that is only a guess.
#include <mpg123.h>

#include "protocol/bad_input.hpp"
#include "server/sound_files/sound_decoder.hpp"

namespace syrinx {
namespace {

class Mp3Decoder final : public SoundDecoder {
 public:
  explicit Mp3Decoder(const Path& path) : handle_(mpg123_new(nullptr, nullptr), mpg123_delete) {
    mpg123_handle* handle = handle_.get();
    mpg123_param(handle, MPG123_ADD_FLAGS, MPG123_QUIET | MPG123_FORCE_FLOAT, 0);
    mpg123_param(handle, MPG123_RESYNC_LIMIT, -1, 0);
    long own_rate = 0;
    int own_channels = 0;
    int encoding = 0;
    if (mpg123_open(handle, path.c_str()) != MPG123_OK ||
        mpg123_getformat(handle, &own_rate, &own_channels, &encoding) != MPG123_OK)
      throw BadInput("{}: expected a sound file, but found no MP3 in it", path.string());
    rate = static_cast<double>(own_rate);
    channels = own_channels;
    // Later parts are converted to the first one's form.
    mpg123_format_none(handle);
    mpg123_format(handle, own_rate, own_channels, MPG123_ENC_FLOAT_32);

    long delay = -1;
    mpg123_getstate(handle, MPG123_ENC_DELAY, &delay, nullptr);
    const bool states_length = delay >= 0;
    const std::int64_t stated = mpg123_length(handle);
    mpg123_scan(handle);
    expected_frames = std::max<std::int64_t>(mpg123_length(handle), 0);
    constexpr std::int64_t two_frames = 2304;
    truncated = states_length && expected_frames < stated - two_frames;
    if (states_length && expected_frames > stated + two_frames)
      repair = "it has more sound than its header says, as MP3s that were joined have";
  }

  std::size_t read(std::span<float> samples) override {
    std::size_t bytes = 0;
    int result = MPG123_OK;
    while (bytes == 0 && (result == MPG123_OK || result == MPG123_NEW_FORMAT))
      result = mpg123_read(handle_.get(), samples.data(), samples.size_bytes(), &bytes);
    truncated = truncated || result == MPG123_ERR;
    return bytes / sizeof(float) / channels;
  }

 private:
  std::unique_ptr<mpg123_handle, decltype(&mpg123_delete)> handle_;
};

}  // namespace

std::unique_ptr<SoundDecoder> open_mp3(const Path& path) {
  return std::make_unique<Mp3Decoder>(path);
}

}  // namespace syrinx
