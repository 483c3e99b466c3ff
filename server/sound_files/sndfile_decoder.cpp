// All that libsndfile reads, and EvTAF's .cbin. Where a header and the data disagree, the data
// wins.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/bytes.hpp"
#include "server/sound_files/evtaf.hpp"
#include "server/sound_files/file_window.hpp"
#include "server/sound_files/sound_decoder.hpp"

namespace syrinx {
namespace {

std::int64_t big_endian_number(std::string_view bytes) {
  std::int64_t number = 0;
  for (const char byte : bytes) number = number * 256 + static_cast<unsigned char>(byte);
  return number;
}

std::int64_t little_endian_number(std::string bytes) {
  std::ranges::reverse(bytes);
  return big_endian_number(bytes);
}

/// libsndfile makes do with the data that there is. Told that the file is far longer, it gives the
/// length that the header states; or, if that states none, one that grows with the file's.
bool data_is_short(const Path& path, std::int64_t first, std::int64_t last, const SF_INFO& found) {
  FileWindow window(path);
  const int container = found.format & SF_FORMAT_TYPEMASK;
  if (container == SF_FORMAT_W64) {          // There it never heeds the header.
    constexpr std::uint64_t own_header = 8;  // Some programs count it into the whole.
    const std::string size = window.bytes_at(first + 16, 8);
    return size.size() == 8 && number_at<std::uint64_t>(std::span(size), 0) >
                                   static_cast<std::uint64_t>(last - first) + own_header;
  }
  constexpr std::array stating{SF_FORMAT_WAV,  SF_FORMAT_WAVEX, SF_FORMAT_RF64,
                               SF_FORMAT_AIFF, SF_FORMAT_AU,    SF_FORMAT_CAF};
  if (std::ranges::count(stating, container) == 0 ||
      (found.format & SF_FORMAT_SUBMASK) == SF_FORMAT_MPEG_LAYER_III)
    return false;
  const auto frames_with = [&](std::int64_t more_bytes) {
    SF_INFO info{};
    return window.open(first, last + more_bytes, info) ? info.frames : 0;
  };
  constexpr std::int64_t far = std::int64_t{1} << 36U;
  const sf_count_t stated = frames_with(far);
  return stated > found.frames && stated == frames_with(2 * far);
}

/// 0 if the samples are compressed.
int bytes_per_sample(int format) {
  if ((format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC) return 0;
  constexpr std::array<std::pair<int, int>, 9> sizes{{{SF_FORMAT_PCM_S8, 1},
                                                      {SF_FORMAT_PCM_U8, 1},
                                                      {SF_FORMAT_ULAW, 1},
                                                      {SF_FORMAT_ALAW, 1},
                                                      {SF_FORMAT_PCM_16, 2},
                                                      {SF_FORMAT_PCM_24, 3},
                                                      {SF_FORMAT_PCM_32, 4},
                                                      {SF_FORMAT_FLOAT, 4},
                                                      {SF_FORMAT_DOUBLE, 8}}};
  const auto* found =
      std::ranges::find(sizes, format & SF_FORMAT_SUBMASK, &std::pair<int, int>::first);
  return found != sizes.end() ? found->second : 0;
}

/// Where the next of a chain of Ogg streams begins, or else the file ends.
std::int64_t end_of_ogg_stream(FileWindow& file, std::int64_t first) {
  constexpr std::size_t header = 27;
  bool has_data = false;
  for (std::int64_t page = first;;) {
    const std::string bytes = file.bytes_at(page, header + 255);
    if (bytes.size() < header || !bytes.starts_with("OggS")) return file.file_size();
    const bool begins_stream = (static_cast<unsigned char>(bytes[5]) & 2U) != 0;
    if (begins_stream && has_data) return page;
    has_data = !begins_stream;
    page += header;
    for (const char segment : bytes.substr(header, static_cast<unsigned char>(bytes[header - 1])))
      page += 1 + static_cast<unsigned char>(segment);
  }
}

/// Where another whole file begins, as `cat` leaves them, or else the file ends.
std::int64_t end_of_part(FileWindow& file, std::int64_t first) {
  const std::string head = file.bytes_at(first, 8);
  if (head.starts_with("OggS")) return end_of_ogg_stream(file, first);
  if (head.size() < 8 || !(head.starts_with("RIFF") || head.starts_with("FORM")))
    return file.file_size();
  const std::int64_t end = first + 8 +
                           (head.starts_with("RIFF") ? little_endian_number(head.substr(4))
                                                     : big_endian_number(head.substr(4)));
  return file.bytes_at(end, 4) == head.substr(0, 4) ? end : file.file_size();
}

/// Whether what follows the samples that a header counts is more of them, and no chunk or tag.
bool is_sound_at(FileWindow& file, std::int64_t at) {
  constexpr std::array known{"LIST", "list", "cue ", "bext", "smpl", "iXML", "junk",
                             "JUNK", "levl", "id3 ", "ID3",  "TAG",  "APET"};
  if (at + 16 >= file.file_size()) return false;
  if (at % 2 == 1 && file.bytes_at(at, 1) == std::string(1, '\0')) ++at;
  const std::string header = file.bytes_at(at, 8);
  if (header.size() < 8 ||
      std::ranges::any_of(known, [&](const char* id) { return header.starts_with(id); }))
    return false;
  const std::int64_t size =
      std::min(little_endian_number(header.substr(4)), big_endian_number(header.substr(4)));
  return at + 8 + size > file.file_size() ||
         !std::ranges::all_of(header.substr(0, 4), [](char c) { return c >= ' ' && c <= '~'; });
}

class SndfileDecoder final : public SoundDecoder {
 public:
  explicit SndfileDecoder(const Path& path) : name_(path.string()) {
    if (!std::filesystem::is_regular_file(path)) {
      open_pipe(path);
      return;
    }
    window_ = std::make_unique<FileWindow>(path);
    if (has_extension(path, ".cbin"))
      open_cbin(read_evtaf_header(path));
    else
      open_part(0);
    if (next_part_ > 0)
      expected_frames =
          std::llround(static_cast<double>(expected_frames) *
                       static_cast<double>(window_->file_size()) / static_cast<double>(next_part_));
  }

  std::size_t read(std::span<float> samples) override {
    for (;;) {
      const sf_count_t count = sf_readf_float(file_.get(), samples.data(),
                                              static_cast<sf_count_t>(samples.size() / channels));
      read_frames_ += count;
      if (stated_frames_ && read_frames_ > *stated_frames_) repair = longer_than_stated;
      if (count > 0) return count;
      truncated = truncated || read_frames_ < stated_frames_.value_or(0) ||
                  (!stated_frames_ && sf_error(file_.get()) != 0);
      if (next_part_ == 0) return 0;
      open_part(next_part_);
    }
  }

  bool seek(std::int64_t frame) override {
    if (!is_seekable_ || next_part_ > 0 || sf_seek(file_.get(), frame, SEEK_SET) != frame)
      return false;
    read_frames_ = frame;
    return true;
  }

 private:
  static constexpr const char* longer_than_stated =
      "it has more sound than its header says, as when a recorder does not close its file";

  void open_pipe(const Path& path) {
    SF_INFO info{};
    const std::scoped_lock lock(sndfile_opening);
    file_.reset(sf_open(path.c_str(), SFM_READ, &info));
    if (!file_) throw BadInput("{}: expected a sound file: {}", name_, sf_strerror(nullptr));
    take_form(info);
  }

  void open_cbin(const EvtafHeader& header) {
    SF_INFO info{0,
                 static_cast<int>(header.rate),
                 header.channels,
                 SF_FORMAT_RAW | SF_FORMAT_PCM_16 | int{SF_ENDIAN_BIG},
                 0,
                 0};
    open(0, window_->file_size(), info);
    rate = header.rate;
    truncated = info.frames < header.frames;
    is_seekable_ = true;
  }

  void open_part(std::int64_t first) {
    constexpr std::size_t flac_length_at = 21;
    constexpr std::size_t flac_length_bytes = 5;
    std::string head = window_->bytes_at(first, flac_length_at + flac_length_bytes);
    const std::int64_t last = end_of_part(*window_, first);
    next_part_ = last < window_->file_size() ? last : 0;
    stated_frames_.reset();
    read_frames_ = 0;
    // With its length blanked, libsndfile reads a FLAC to its end.
    const bool is_flac =
        head.starts_with("fLaC") && head.size() == flac_length_at + flac_length_bytes;
    const std::int64_t flac_frames =
        is_flac ? big_endian_number(head.substr(flac_length_at)) % (std::int64_t{1} << 36U) : 0;
    if (is_flac) {
      head[flac_length_at] =
          static_cast<char>(static_cast<unsigned char>(head[flac_length_at]) & 0xF0U);
      std::fill(head.begin() + flac_length_at + 1, head.end(), '\0');
    }
    SF_INFO info{};
    open(first, last, info, head);
    if (const char* text = sf_get_string(file_.get(), SF_STR_COMMENT)) comment = text;
    truncated = truncated || data_is_short(name_, first, last, info);
    if (flac_frames > 0) stated_frames_ = expected_frames = flac_frames;
    if (info.frames != SF_COUNT_MAX) stated_frames_ = info.frames;
    is_seekable_ = !is_flac;
    if (bytes_per_sample(info.format) > 0)
      check_tail(info);
    else if (head.starts_with("RIFF") &&
             first + little_endian_number(head.substr(4, 4)) + 4096 < last)
      throw BadInput(
          "{}: it has more sound than its header says, and is compressed; `ffmpeg -ignore_length 1 "
          "-i` can convert it",
          name_);
    if (next_part_ > 0) repair = "it is several sound files, joined end to end";
  }

  void check_tail(SF_INFO info) {
    if (info.frames > 0) sf_seek(file_.get(), 0, SEEK_SET);
    const std::int64_t data = window_->position();
    if (info.frames > window_->file_size()) return;
    if (next_part_ > 0 ||
        !is_sound_at(*window_, data + info.frames * info.channels * bytes_per_sample(info.format)))
      return;
    const bool swaps = sf_command(file_.get(), SFC_RAW_DATA_NEEDS_ENDSWAP, nullptr, 0) != 0;
    info.format = SF_FORMAT_RAW | (info.format & SF_FORMAT_SUBMASK) |
                  int{swaps ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE};
    open(data, window_->file_size(), info);
    stated_frames_ = info.frames;
    truncated = false;
    repair = longer_than_stated;
  }

  void open(std::int64_t first, std::int64_t last, SF_INFO& info, const std::string& head = {}) {
    file_.reset();
    file_ = window_->open(first, last, info, head);
    const std::int64_t bytes = window_->file_size();
    if (!file_)
      throw BadInput("{}: expected a sound file: {}", name_,
                     bytes < 64 ? fmt::format("it is {}, at {} bytes",
                                              bytes == 0 ? "empty" : "truncated", bytes)
                                : window_->refusal());
    take_form(info);
    if (info.frames == SF_COUNT_MAX)
      expected_frames = (last - first) / info.channels;  // As 16 bits, halved.
  }

  void take_form(const SF_INFO& info) {
    if (channels != 0 && (rate != info.samplerate || std::cmp_not_equal(channels, info.channels)))
      throw BadInput(
          "{}: it is several sound files joined end to end, with different rates or channels",
          name_);
    rate = info.samplerate;
    channels = info.channels;
    if (window_ && info.frames != SF_COUNT_MAX)
      expected_frames = std::max<std::int64_t>(expected_frames, info.frames);
  }

  std::string name_;
  std::unique_ptr<FileWindow> window_;  ///< Null for a pipe.
  Sndfile file_{nullptr, sf_close};
  std::int64_t next_part_ = 0;                 ///< Its first byte, or 0.
  std::optional<std::int64_t> stated_frames_;  ///< Of this part, as is the count.
  std::int64_t read_frames_ = 0;
  bool is_seekable_ = false;
};

}  // namespace

std::unique_ptr<SoundDecoder> open_with_sndfile(const Path& path) {
  return std::make_unique<SndfileDecoder>(path);
}

}  // namespace syrinx
