// What a direct path takes in is mostly its microphone's samples, a little later. This finds the
// parts that are not, so that a record need keep only those.
#pragma once

#include <algorithm>
#include <deque>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "server/record/entry.hpp"

namespace syrinx {

class DirectPatches {
 public:
  /// From the microphone to the direct path's input. With none, every part is a patch.
  std::optional<Frame> delay;

  void add_microphone(Frame first, std::span<const float> samples) {
    if (first != first_ + std::ssize(microphone_)) microphone_.clear();
    if (microphone_.empty()) first_ = first;
    microphone_.insert(microphone_.end(), samples.begin(), samples.end());
  }
  void add(entry::Audio part) { waiting_.push_back(std::move(part)); }

  /// A part that begins at `settled` or later may wait for the microphone's samples.
  std::vector<entry::Audio> take(Frame settled) {
    std::vector<entry::Audio> patches;
    for (; !waiting_.empty(); waiting_.pop_front()) {
      entry::Audio& part = waiting_.front();
      const Frame from = part.first - delay.value_or(0) - first_;
      const bool has_come = from + std::ssize(part.samples) <= std::ssize(microphone_);
      if (delay && !has_come && part.first >= settled) break;
      const bool is_same =
          delay && has_come && from >= 0 &&
          std::equal(part.samples.begin(), part.samples.end(), microphone_.begin() + from);
      if (!is_same) patches.push_back(std::move(part));
    }
    const Frame needed = waiting_.empty() ? settled : std::min(settled, waiting_.front().first);
    const Frame old =
        std::clamp<Frame>(needed - delay.value_or(0) - first_, 0, std::ssize(microphone_));
    microphone_.erase(microphone_.begin(), microphone_.begin() + old);
    first_ += old;
    return patches;
  }

 private:
  Frame first_ = 0;
  std::vector<float> microphone_;
  std::deque<entry::Audio> waiting_;
};

}  // namespace syrinx
