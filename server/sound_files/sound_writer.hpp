// Writes sound files, through libsndfile.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "server/disk/disk.hpp"

struct sf_private_tag;

namespace syrinx {

/// Whether a FLAC would keep these samples as they are.
bool fits_flac(std::span<const float> samples, long rate, std::size_t channels);

/// A new file that grows: a float32 WAV, or by its name a FLAC of samples that fit one. Every call
/// can throw BadInput.
class SoundFileWriter {
 public:
  /// A FLAC holds back up to so many frames until it is closed.
  static constexpr std::size_t flac_block = 4096;

  /// It replaces no file.
  SoundFileWriter(Path path, long rate, std::size_t channels);

  void write(std::span<const float> samples);
  /// Makes the file whole as it stands, so that it opens even if this process is killed.
  void flush();
  void close();
  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] bool is_flac() const { return is_flac_; }
  /// A FLAC is made only once it has a block, since none opens before.
  [[nodiscard]] bool exists() const { return descriptor_ >= 0; }

 private:
  void create();
  void write_waiting();

  Path path_;
  long rate_;
  std::size_t channels_;
  bool is_flac_;
  int descriptor_ = -1;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
  std::vector<float> waiting_;
  std::size_t frames_ = 0;
};

struct SoundForm {
  int rate;
  double expected_frames;
  std::size_t channels = 1;
  std::string comment{};
};
using SoundSink = std::function<void(std::span<const float>)>;

/// Interleaved, as float32 WAV, or as 24-bit FLAC if the name says so. The same samples always make
/// the same bytes. `fill` gives them a part at a time. Throws BadInput, and leaves an older file.
void write_sound(const Path& path, const SoundForm& form,
                 const std::function<void(const SoundSink&)>& fill);
void write_sound(const Path& path, std::span<const float> samples, int rate,
                 std::size_t channels = 1, const std::string& comment = {});
/// Throws BadInput if write_sound would refuse the path.
void check_sound_output(const Path& path);

}  // namespace syrinx
