// Reads one mono signal of a run back from its files.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "server/dsp/gesture.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {

class TrackReader {
 public:
  /// Each file comes with its first frame, in order. What cannot be read is added to `damage`.
  TrackReader(std::vector<std::pair<Frame, Path>> files, std::vector<std::string>& damage)
      : files_(std::move(files)), damage_(damage) {}

  /// Frames must not go back. Those that were not kept are left as they are.
  void read(Frame first, std::span<float> samples);

 private:
  /// False at the end of the last file.
  bool read_more();

  std::vector<std::pair<Frame, Path>> files_;
  std::vector<std::string>& damage_;
  std::size_t opened_ = 0;
  std::optional<SoundFileReader> file_;
  std::span<const float> part_;
  Frame part_first_ = 0;
};

}  // namespace syrinx
