#include "server/files/sound_file.hpp"

#include <sndfile.h>
#include <strings.h>

#include <algorithm>
#include <array>
#include <memory>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

using File = std::unique_ptr<SNDFILE, decltype(&sf_close)>;

constexpr std::array sound_extensions{".wav", ".flac", ".aif",  ".aiff", ".aifc", ".au",
                                      ".caf", ".w64",  ".rf64", ".ogg",  ".opus", ".mp3"};

bool has_extension(const Path& path, const char* extension) {
  return strcasecmp(path.extension().c_str(), extension) == 0;
}

int format_for(const Path& path, std::size_t samples) {
  constexpr std::size_t most_wav_samples = 1000000000;  // Its sizes have 32 bits.
  if (has_extension(path, ".flac")) return SF_FORMAT_FLAC | SF_FORMAT_PCM_24;
  if (path.has_extension() && !has_extension(path, ".wav")) {
    throw BadInput("{}: expected a name that ends in .wav or .flac", path.string());
  }
  return (samples > most_wav_samples ? SF_FORMAT_RF64 : SF_FORMAT_WAV) | SF_FORMAT_FLOAT;
}

}  // namespace

bool is_sound_file(const Path& path) {
  return std::ranges::any_of(sound_extensions,
                             [&](const char* extension) { return has_extension(path, extension); });
}

Sound read_sound(const Path& path) {
  check_readable(path);
  SF_INFO info{};
  const File file(sf_open(path.c_str(), SFM_READ, &info), sf_close);
  if (!file) throw BadInput("{}: expected a sound file: {}", path.string(), sf_strerror(nullptr));
  // Read until the data ends, since a header can claim any length.
  Sound sound{info.samplerate, static_cast<std::size_t>(info.channels), {}};
  std::vector<float> piece(4096 * sound.channels);
  while (const sf_count_t count = sf_read_float(file.get(), piece.data(), std::ssize(piece))) {
    sound.samples.insert(sound.samples.end(), piece.begin(), piece.begin() + count);
  }
  if (sf_error(file.get()) != SF_ERR_NO_ERROR)
    throw BadInput("{}: {}", path.string(), sf_strerror(file.get()));
  return sound;
}

void check_sound_output(const Path& path) {
  check_writable(path);
  format_for(path, 0);
}

void write_sound(const Path& path, std::span<const float> samples, int rate) {
  SF_INFO info{};
  info.samplerate = rate;
  info.channels = 1;
  info.format = format_for(path, samples.size());
  replace_file(path, [&](const Path& draft) {
    File file(sf_open(draft.c_str(), SFM_WRITE, &info), sf_close);
    // The PEAK chunk holds the time of writing.
    if (file) sf_command(file.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    if (!file ||
        sf_write_float(file.get(), samples.data(), std::ssize(samples)) != std::ssize(samples) ||
        sf_close(file.release()) != 0) {
      throw BadInput("cannot write {}: {}", path.string(), sf_strerror(file.get()));
    }
  });
}

}  // namespace syrinx
