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
