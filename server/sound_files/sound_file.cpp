#include "server/sound_files/sound_file.hpp"

#include <algorithm>
#include <array>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "server/sound_files/file_window.hpp"

namespace syrinx {
namespace {

constexpr std::array sound_extensions{".wav", ".wave", ".bwf", ".flac", ".aif",  ".aiff", ".aifc",
                                      ".au",  ".caf",  ".w64", ".rf64", ".ogg",  ".oga",  ".opus",
                                      ".mp3", ".cbin", ".mat", ".rhd",  ".sound"};
constexpr std::array foreign_extensions{".m4a", ".aac",  ".mp4", ".mov", ".wma", ".amr",
                                        ".3gp", ".webm", ".mkv", ".wv",  ".ape"};

constexpr std::size_t frames_per_call = 4096;

bool has_any_extension(const Path& path, std::span<const char* const> extensions) {
  return std::ranges::any_of(extensions,
                             [&](const char* extension) { return has_extension(path, extension); });
}

std::unique_ptr<SoundDecoder> decoder_for(const Path& path) {
  check_readable(path);
  if (has_extension(path, ".cbin") || !std::filesystem::is_regular_file(path))
    return open_with_sndfile(path);
  if (has_extension(path, ".rhd")) return open_intan(path);
  if (has_extension(path, ".sound")) return open_praat(path);
  if (path.filename() == open_ephys_samples) return open_open_ephys(path);
  if (has_extension(path, ".mat")) {
    if (SoundFileReader::open_matlab == nullptr)
      throw BadInput("{}: the daemon reads no MATLAB file; save it with audiowrite", path.string());
    return SoundFileReader::open_matlab(path);
  }
  const std::string head = FileWindow(path).bytes_at(0, 8);
  const bool is_mpeg4 = head.ends_with("ftyp");
  if (is_mpeg4 || has_any_extension(path, foreign_extensions))
    throw BadInput(
        "{0}: it is {1}, which Syrinx cannot read; `ffmpeg -i '{0}' song.wav` converts it",
        path.string(),
        is_mpeg4 ? "MPEG-4 audio (.m4a)" : "a " + path.extension().string() + " file");
  const bool is_other = head.starts_with("RIFF") || head.starts_with("fLaC") ||
                        head.starts_with("OggS") || head.size() < 8;
  const bool is_mp3 = has_extension(path, ".mp3") || head.starts_with("\xFF\xFB") ||
                      (head.starts_with("ID3") && !has_extension(path, ".flac"));
  return is_mp3 && !is_other ? open_mp3(path) : open_with_sndfile(path);
}

}  // namespace

bool is_sound_file(const Path& path) {
  return path.filename() == open_ephys_samples || has_any_extension(path, sound_extensions) ||
         has_any_extension(path, foreign_extensions);
}

SoundFileReader::SoundFileReader(const Path& path) : decoder_(decoder_for(path)) {}

std::string SoundFileReader::flaw() const {
  if (truncated())
    return "it is truncated, and ends before its header says; what there is was used";
  return decoder_->repair.empty() ? "" : decoder_->repair + "; all of it was used";
}

std::span<const float> SoundFileReader::read(std::size_t frames) {
  samples_.resize(frames * channels());
  std::size_t count = 0;
  while (count < frames) {
    const std::size_t more = decoder_->read(std::span(samples_).subspan(count * channels()));
    if (more == 0) break;
    count += more;
  }
  position_ += static_cast<std::int64_t>(count);
  return std::span(samples_).first(count * channels());
}

void SoundFileReader::skip_to(std::int64_t frame) {
  if (frame > 0 && position_ == 0 && decoder_->seek(frame)) position_ = frame;
  while (position_ < frame &&
         !read(std::min<std::size_t>(frame - position_, frames_per_call)).empty()) {
  }
}

Sound read_sound(const Path& path) {
  SoundFileReader file(path);
  Sound sound{file.rate(), file.channels(), {}};
  const auto check_size = [&](double samples) {
    if (samples > max_sound_samples)
      throw BadInput("{}: expected at most {:g} samples, over all channels; cut it into parts",
                     path.string(), max_sound_samples);
  };
  check_size(static_cast<double>(file.frames()) * static_cast<double>(file.channels()));
  for (auto part = file.read(frames_per_call); !part.empty(); part = file.read(frames_per_call)) {
    check_size(static_cast<double>(sound.samples.size() + part.size()));
    sound.samples.insert(sound.samples.end(), part.begin(), part.end());
  }
  if (file.truncated())
    throw BadInput("{}: it is truncated, and ends before its header says", path.string());
  return sound;
}

}  // namespace syrinx
