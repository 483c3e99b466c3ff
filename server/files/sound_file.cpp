#include "server/files/sound_file.hpp"

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <mutex>
#include <system_error>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "protocol/text.hpp"
#include "server/files/evtaf.hpp"

namespace syrinx {
namespace {

using File = std::unique_ptr<SNDFILE, decltype(&sf_close)>;

constexpr std::array sound_extensions{".wav", ".flac", ".aif", ".aiff", ".aifc", ".au",  ".caf",
                                      ".w64", ".rf64", ".ogg", ".opus", ".mp3",  ".cbin"};

constexpr std::size_t frames_per_call = 4096;

/// The reason for a failure to open is kept in a global.
std::mutex opening;

/// Of a line in libsndfile's log such as "data : 900 (should be 400)", the bytes that are missing.
double shortfall(std::string_view line, std::string_view chunk) {
  const std::vector<std::string_view> sides = split(line, ':');
  if (sides.size() != 2 || trimmed(sides[0]) != chunk || !line.ends_with(')')) return 0;
  const std::vector<std::string_view> words =
      split(trimmed(sides[1].substr(0, sides[1].size() - 1)), ' ');
  if (words.size() != 4 || words[1] != "(should") return 0;
  return parse_number(words[0]).value_or(0) - parse_number(words[3]).value_or(0);
}

/// libsndfile makes do with the data that there is, and owns up only in its log. For RF64 and
/// Wave64 that has the size of the whole alone, as it has once a long header has filled its 2 KiB.
bool data_is_short(SNDFILE* file) {
  std::array<char, 8192> log{};
  const bool is_full = sf_command(file, SFC_GET_LOG_INFO, log.data(), log.size() - 1) >= 2040;
  return std::ranges::any_of(split(log.data(), '\n'), [&](std::string_view line) {
    const auto lacks = [&](std::initializer_list<std::string_view> chunks, double bytes) {
      return std::ranges::any_of(chunks,
                                 [&](auto chunk) { return shortfall(line, chunk) > bytes; });
    };
    constexpr double own_header = 8;  // Some programs count it into the whole.
    return lacks({"data", "SSND", "Data Size"}, 0) || lacks({"Riff size", "riff"}, own_header) ||
           (is_full && lacks({"RIFF", "FORM"}, own_header));
  });
}

/// `open` is one of libsndfile's ways to do it. The file gets no PEAK chunk, which holds the time.
template <class Open>
File open_to_write(const Path& path, SF_INFO info, Open open) {
  const std::scoped_lock lock(opening);
  File file(open(&info), sf_close);
  if (!file) throw BadInput("cannot write {}: {}", path.string(), sf_strerror(nullptr));
  // To a format that starts with none, this command would add one.
  if ((info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_WAV)
    sf_command(file.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  return file;
}

/// Closing writes a FLAC's last block, and `sf_close` keeps quiet if that fails.
void close_written(File file, const Path& path) {
  errno = 0;
  const bool closed = sf_close(file.release()) == 0;
  if (!closed || errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO)
    throw BadInput("cannot write {}: {}", path.string(), std::generic_category().message(errno));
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

SoundFileReader::SoundFileReader(const Path& path) : file_(nullptr, sf_close) {
  check_readable(path);
  SF_INFO info{};
  std::optional<EvtafHeader> evtaf;
  if (has_extension(path, ".cbin")) {
    evtaf = read_evtaf_header(path);
    info.samplerate = static_cast<int>(evtaf->rate);
    info.channels = evtaf->channels;
    info.format = SF_FORMAT_RAW | SF_FORMAT_PCM_16 | int{SF_ENDIAN_BIG};
  }
  {
    const std::scoped_lock lock(opening);
    file_.reset(sf_open(path.c_str(), SFM_READ, &info));
    if (!file_) {
      std::error_code not_a_file;
      const std::uintmax_t bytes = std::filesystem::file_size(path, not_a_file);
      throw BadInput("{}: expected a sound file: {}", path.string(),
                     bytes < 64 ? fmt::format("it is {}, at {} bytes",
                                              bytes == 0 ? "empty" : "truncated", bytes)
                                : sf_strerror(nullptr));
    }
  }
  rate_ = evtaf ? evtaf->rate : info.samplerate;
  channels_ = info.channels;
  frames_ = info.frames;
  length_is_exact_ = (info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_MPEG;
  truncated_ = evtaf ? frames_ < evtaf->frames : data_is_short(file_.get());
}

std::string SoundFileReader::comment() const {
  const char* text = sf_get_string(file_.get(), SF_STR_COMMENT);
  return text != nullptr ? text : "";
}

std::span<const float> SoundFileReader::read(std::size_t frames) {
  samples_.resize(frames * channels_);
  const sf_count_t count =
      sf_readf_float(file_.get(), samples_.data(), static_cast<sf_count_t>(frames));
  position_ += count;
  // The length of an MP3 may be an estimate.
  const std::int64_t least = length_is_exact_ ? frames_ : frames_ / 10 * 9;
  if (std::cmp_less(count, frames) && position_ < least) truncated_ = true;
  return std::span(samples_).first(count * channels_);
}

void SoundFileReader::skip_to(std::int64_t frame) {
  if (frame > 0 && length_is_exact_ && sf_seek(file_.get(), frame, SEEK_SET) == frame)
    position_ = frame;
  while (position_ < frame &&
         !read(std::min<std::size_t>(frame - position_, frames_per_call)).empty()) {
  }
}

SoundFileWriter::SoundFileWriter(Path path, long rate, std::size_t channels)
    : path_(std::move(path)), file_(nullptr, sf_close) {
  SF_INFO info{};
  info.samplerate = static_cast<int>(rate);
  info.channels = static_cast<int>(channels);
  info.format = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
  const int descriptor = create_new(path_);
  file_ = open_to_write(
      path_, info, [&](SF_INFO* its) { return sf_open_fd(descriptor, SFM_WRITE, its, SF_TRUE); });
}

void SoundFileWriter::write(std::span<const float> samples) {
  waiting_.insert(waiting_.end(), samples.begin(), samples.end());
}

void SoundFileWriter::flush() {
  if (waiting_.empty()) return;
  const std::vector<float> samples = std::exchange(waiting_, {});
  if (sf_write_float(file_.get(), samples.data(), std::ssize(samples)) != std::ssize(samples))
    throw BadInput("cannot write {}: {}", path_.string(), sf_strerror(file_.get()));
  sf_command(file_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
}

/// Reads until the data ends, since a header can claim any length.
Sound read_sound(const Path& path) {
  SoundFileReader file(path);
  Sound sound{file.rate(), file.channels(), {}};
  const auto check_size = [&](double samples) {
    if (samples > max_sound_samples)
      throw BadInput("{}: expected at most {:g} samples, over all channels; cut it into parts",
                     path.string(), max_sound_samples);
  };
  // No format that a recorder writes takes more than eight bytes a sample.
  if (std::error_code special; std::filesystem::is_regular_file(path, special))
    check_size(static_cast<double>(std::filesystem::file_size(path)) / 8);
  for (auto part = file.read(frames_per_call); !part.empty(); part = file.read(frames_per_call)) {
    check_size(static_cast<double>(sound.samples.size() + part.size()));
    sound.samples.insert(sound.samples.end(), part.begin(), part.end());
  }
  if (file.truncated())
    throw BadInput("{}: it is truncated, and ends before its header says", path.string());
  return sound;
}

void check_sound_output(const Path& path) {
  check_writable(path);
  format_for(path, 0);
}

void write_sound(const Path& path, std::span<const float> samples, int rate, std::size_t channels,
                 const std::string& comment) {
  SF_INFO info{};
  info.samplerate = rate;
  info.channels = static_cast<int>(channels);
  info.format = format_for(path, samples.size());
  replace_file(path, [&](const Path& draft) {
    File file = open_to_write(path, info,
                              [&](SF_INFO* its) { return sf_open(draft.c_str(), SFM_WRITE, its); });
    // Or a sample of 1 would wrap round to −1 in an integer format.
    sf_command(file.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
    if (!comment.empty()) sf_set_string(file.get(), SF_STR_COMMENT, comment.c_str());
    if (sf_write_float(file.get(), samples.data(), std::ssize(samples)) != std::ssize(samples))
      throw BadInput("cannot write {}: {}", path.string(), sf_strerror(file.get()));
    close_written(std::move(file), path);
  });
}

}  // namespace syrinx
