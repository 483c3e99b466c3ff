#include "server/sound_files/sound_writer.hpp"

#include <unistd.h>
#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <system_error>
#include <utility>

#include "protocol/bad_input.hpp"
#include "server/sound_files/file_window.hpp"

namespace syrinx {
namespace {

constexpr double most_wav_samples = 1.07e9;  // Its sizes have 32 bits.

/// `open` is one of libsndfile's ways to do it. The file gets no PEAK chunk, which holds the time.
template <class Open>
Sndfile open_to_write(const Path& path, SF_INFO info, Open open) {
  const std::scoped_lock lock(sndfile_opening);
  Sndfile file(open(&info), sf_close);
  if (!file) throw BadInput("cannot write {}: {}", path.string(), sf_strerror(nullptr));
  // To a format that starts with none, this command would add one.
  if ((info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_WAV)
    sf_command(file.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  return file;
}

/// Closing writes a FLAC's last block, and `sf_close` keeps quiet if that fails.
void close_written(Sndfile file, const Path& path) {
  errno = 0;
  const bool closed = sf_close(file.release()) == 0;
  if (!closed || errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO)
    throw BadInput("cannot write {}: {}", path.string(), std::generic_category().message(errno));
}

int format_for(const Path& path, double samples) {
  if (has_extension(path, ".flac")) return SF_FORMAT_FLAC | SF_FORMAT_PCM_24;
  if (path.has_extension() && !has_extension(path, ".wav")) {
    throw BadUsage("{}: expected a name that ends in .wav or .flac", path.string());
  }
  return (samples > 1e9 ? SF_FORMAT_RF64 : SF_FORMAT_WAV) | SF_FORMAT_FLOAT;
}

void check_room(const Path& path, double bytes) {
  std::error_code unknown;
  const auto free = static_cast<double>(
      std::filesystem::space(std::filesystem::absolute(path).parent_path(), unknown).available);
  if (!unknown && bytes > free && !std::filesystem::is_other(std::filesystem::status(path)))
    throw BadInput("{} would take {:.1f} GB, and its disk has {:.1f} GB free", path.string(),
                   bytes / 1e9, free / 1e9);
}

}  // namespace

bool fits_flac(std::span<const float> samples, long rate, std::size_t channels) {
  const bool has_form = channels <= 8 && rate >= 8000 && (rate < 65536 || rate % 10 == 0);
  int misfits = 0;
  for (const float sample : samples) {
    const float steps = std::abs(sample) * 0x1p23F;
    // A sum of this size has no fraction. With no branch, the compiler can use vectors.
    const float whole = (steps + 0x1p23F) - 0x1p23F;
    misfits |= static_cast<int>(sample < -1) | static_cast<int>(sample >= 1) |
               static_cast<int>(steps != whole);
  }
  return has_form && misfits == 0;
}

SoundFileWriter::SoundFileWriter(Path path, long rate, std::size_t channels)
    : path_(std::move(path)),
      rate_(rate),
      channels_(channels),
      is_flac_(has_extension(path_, ".flac")),
      file_(nullptr, sf_close) {}

void SoundFileWriter::create() {
  const SF_INFO info{
      0, static_cast<int>(rate_), static_cast<int>(channels_), format_for(path_, 0), 0, 0};
  descriptor_ = create_new(path_);
  file_ = open_to_write(
      path_, info, [&](SF_INFO* its) { return sf_open_fd(descriptor_, SFM_WRITE, its, SF_TRUE); });
}

void SoundFileWriter::write(std::span<const float> samples) {
  waiting_.insert(waiting_.end(), samples.begin(), samples.end());
  frames_ += samples.size() / channels_;
}

/// libsndfile would scale floats by one less than a power of two.
void SoundFileWriter::write_waiting() {
  if (!file_) create();
  const std::vector<float> samples = std::exchange(waiting_, {});
  std::vector<int> whole(is_flac_ ? samples.size() : 0);
  for (std::size_t i = 0; i < whole.size(); ++i) whole[i] = static_cast<int>(samples[i] * 0x1p31F);
  errno = 0;
  const sf_count_t count = is_flac_
                               ? sf_write_int(file_.get(), whole.data(), std::ssize(whole))
                               : sf_write_float(file_.get(), samples.data(), std::ssize(samples));
  if (count != std::ssize(samples))
    throw BadInput("cannot write {}: {}", path_.string(), std::generic_category().message(errno));
}

/// libFLAC states the length only at the end, and keeps a block until a frame of the next has come.
void SoundFileWriter::flush() {
  constexpr off_t flac_length_at = 22;
  if (waiting_.empty() || (is_flac_ && frames_ <= flac_block)) return;
  write_waiting();
  if (!is_flac_) {
    sf_command(file_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    return;
  }
  const std::size_t kept = (frames_ - 1) / flac_block * flac_block;
  std::array<unsigned char, 4> length{};
  for (std::size_t i = 0; i < length.size(); ++i)
    length[i] = static_cast<unsigned char>(kept >> (24 - 8 * i));
  if (pwrite(descriptor_, length.data(), length.size(), flac_length_at) < 0)
    throw BadInput("cannot write {}: {}", path_.string(), std::generic_category().message(errno));
}

void SoundFileWriter::close() {
  write_waiting();
  close_written(std::move(file_), path_);
}

void check_sound_output(const Path& path) {
  check_writable(path);
  format_for(path, 0);
}

void write_sound(const Path& path, const SoundForm& form,
                 const std::function<void(const SoundSink&)>& fill) {
  const double expected = form.expected_frames * static_cast<double>(form.channels);
  SF_INFO info{0, form.rate, static_cast<int>(form.channels), format_for(path, expected), 0, 0};
  const int container = info.format & SF_FORMAT_TYPEMASK;
  if (container != SF_FORMAT_FLAC) check_room(path, expected * sizeof(float));
  replace_file(path, [&](const Path& draft) {
    Sndfile file = open_to_write(
        path, info, [&](SF_INFO* its) { return sf_open(draft.c_str(), SFM_WRITE, its); });
    // Or a sample of 1 would wrap round to −1 in an integer format.
    sf_command(file.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
    if (!form.comment.empty()) sf_set_string(file.get(), SF_STR_COMMENT, form.comment.c_str());
    double written = 0;
    fill([&](std::span<const float> samples) {
      written += static_cast<double>(samples.size());
      if (container == SF_FORMAT_WAV && written > most_wav_samples)
        throw BadInput(
            "{}: the sound is longer than its input said, and too long for a WAV; write a .flac",
            path.string());
      if (sf_write_float(file.get(), samples.data(), std::ssize(samples)) != std::ssize(samples))
        throw BadInput("cannot write {}: {}", path.string(), sf_strerror(file.get()));
    });
    close_written(std::move(file), path);
  });
}

void write_sound(const Path& path, std::span<const float> samples, int rate, std::size_t channels,
                 const std::string& comment) {
  const double frames = static_cast<double>(samples.size()) / static_cast<double>(channels);
  write_sound(path, {rate, frames, channels, comment},
              [&](const SoundSink& write) { write(samples); });
}

}  // namespace syrinx
