// What a reader of one family of sound formats offers. SoundFileReader chooses among them.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "server/disk/disk.hpp"

namespace syrinx {

/// The file in which Open Ephys keeps a stream's samples.
inline constexpr const char* open_ephys_samples = "continuous.dat";

struct ChannelName {
  std::string native;
  std::string custom;  ///< What its user called it, if anything.
};

class SoundDecoder {
 public:
  virtual ~SoundDecoder() = default;

  /// Fills it with interleaved frames, and returns how many. None only at the end.
  virtual std::size_t read(std::span<float> samples) = 0;
  /// Before any reading. False if it cannot.
  virtual bool seek(std::int64_t /*frame*/) { return false; }

  double rate = 0;
  std::size_t channels = 0;
  std::int64_t expected_frames = 0;  ///< The best guess before it is read.
  bool truncated = false;
  std::string repair;  ///< What else was wrong with the file, and has been put right.
  std::string comment;
  std::vector<ChannelName> names;  ///< Empty if the format has none.
};

/// These throw BadInput.
std::unique_ptr<SoundDecoder> open_with_sndfile(const Path& path);
std::unique_ptr<SoundDecoder> open_mp3(const Path& path);
std::unique_ptr<SoundDecoder> open_intan(const Path& path);
std::unique_ptr<SoundDecoder> open_open_ephys(const Path& path);
std::unique_ptr<SoundDecoder> open_praat(const Path& path);

}  // namespace syrinx
