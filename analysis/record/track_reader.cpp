#include "analysis/record/track_reader.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"

namespace syrinx {

void TrackReader::read(Frame first, std::span<float> samples) {
  const Frame last = first + std::ssize(samples);
  for (bool has_more = true; has_more;) {
    const Frame part_last = part_first_ + std::ssize(part_);
    for (Frame frame = std::max(first, part_first_); frame < std::min(last, part_last); ++frame)
      samples[frame - first] = part_[frame - part_first_];
    has_more = part_last < last && read_more();
  }
}

bool TrackReader::read_more() {
  constexpr std::size_t part_frames = 16384;
  part_first_ += std::ssize(std::exchange(part_, {}));
  while (part_.empty() && (file_ || opened_ < files_.size())) {
    try {
      if (!file_) {
        const auto& [first, path] = files_[opened_++];
        part_first_ = first;
        file_.emplace(path);
      }
      part_ = file_->read(part_frames);
      if (part_.empty() && file_->truncated())
        damage_.push_back(files_[opened_ - 1].second.string() + " is truncated");
    } catch (const BadInput& error) {
      damage_.emplace_back(error.what());
    }
    if (part_.empty()) file_.reset();
  }
  return !part_.empty();
}

}  // namespace syrinx
