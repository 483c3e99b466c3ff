// Sound files, through libsndfile.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "server/files/disk.hpp"

struct sf_private_tag;

namespace syrinx {

/// A sound file, or EvTAF's .cbin, a part at a time.
class SoundFileReader {
 public:
  /// Throws BadInput.
  explicit SoundFileReader(const Path& path);

  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] std::size_t channels() const { return channels_; }
  /// As far as is known before it is read.
  [[nodiscard]] double seconds() const { return static_cast<double>(frames_) / rate_; }
  [[nodiscard]] std::int64_t position() const { return position_; }
  /// Whether it ends before it should. Of a compressed file, that is known only at its end.
  [[nodiscard]] bool truncated() const { return truncated_; }

  [[nodiscard]] std::string comment() const;

  /// Up to so many interleaved frames, which are valid until the next call. None at the end.
  std::span<const float> read(std::size_t frames);
  void skip_to(std::int64_t frame);

 private:
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
  double rate_ = 0;
  std::size_t channels_ = 0;
  std::int64_t frames_ = 0;
  std::int64_t position_ = 0;
  bool length_is_exact_ = true;
  bool truncated_ = false;
  std::vector<float> samples_;
};

/// A new float32 WAV that grows. Every call can throw BadInput.
class SoundFileWriter {
 public:
  /// It replaces no file.
  SoundFileWriter(Path path, long rate, std::size_t channels);

  void write(std::span<const float> samples);
  /// Makes the file whole as it stands, so that it opens even if this process is killed.
  void flush();

 private:
  Path path_;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
  std::vector<float> waiting_;
};

struct Sound {
  [[nodiscard]] double seconds() const {
    return static_cast<double>(samples.size()) / static_cast<double>(channels) / rate;
  }

  double rate;
  std::size_t channels;
  std::vector<float> samples;  ///< Interleaved.
};

/// By its extension: the first bytes of UTF-16 text can pass for those of an MP3.
bool is_sound_file(const Path& path);

/// Throws BadInput.
Sound read_sound(const Path& path);

/// Interleaved, as float32 WAV, or as 24-bit FLAC if the name says so. The same samples always make
/// the same bytes. Throws BadInput.
void write_sound(const Path& path, std::span<const float> samples, int rate,
                 std::size_t channels = 1, const std::string& comment = {});
/// Throws BadInput if write_sound would refuse the path.
void check_sound_output(const Path& path);

}  // namespace syrinx
