// Reads sound files of every format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "server/sound_files/sound_decoder.hpp"

namespace syrinx {

/// A part at a time, and to the end of its data whatever its header says.
class SoundFileReader {
 public:
  /// It brings HDF5, so only the programs that need it link it, and set this.
  static inline std::unique_ptr<SoundDecoder> (*open_matlab)(const Path&) = nullptr;

  /// Throws BadInput, as `read` can.
  explicit SoundFileReader(const Path& path);

  [[nodiscard]] double rate() const { return decoder_->rate; }
  [[nodiscard]] std::size_t channels() const { return decoder_->channels; }
  // Of a compressed file, these four are sure only at its end.
  [[nodiscard]] std::int64_t frames() const { return decoder_->expected_frames; }
  [[nodiscard]] double seconds() const { return static_cast<double>(frames()) / rate(); }
  [[nodiscard]] bool truncated() const { return decoder_->truncated; }
  /// What was wrong with it, and was done about that; or empty.
  [[nodiscard]] std::string flaw() const;

  [[nodiscard]] std::int64_t position() const { return position_; }
  [[nodiscard]] const std::string& comment() const { return decoder_->comment; }
  [[nodiscard]] const std::vector<ChannelName>& names() const { return decoder_->names; }

  /// Up to so many interleaved frames, which are valid until the next call. None at the end.
  std::span<const float> read(std::size_t frames);
  void skip_to(std::int64_t frame);

 private:
  std::unique_ptr<SoundDecoder> decoder_;
  std::int64_t position_ = 0;
  std::vector<float> samples_;
};

struct Sound {
  [[nodiscard]] double seconds() const {
    return static_cast<double>(samples.size()) / static_cast<double>(channels) / rate;
  }

  double rate;
  std::size_t channels;
  std::vector<float> samples;  ///< Interleaved.
};

/// By its extension: the first bytes of UTF-16 text can pass for those of an MP3. It may be of a
/// format that cannot be read.
bool is_sound_file(const Path& path);

/// For a short sound that must be whole. Throws BadInput.
Sound read_sound(const Path& path);

}  // namespace syrinx
