// Counts the samples that an amplifier or a converter has cut short.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace syrinx {

/// An amplifier can clip below the converter's full scale, so flat tops count at any height.
class ClipCounter {
 public:
  void add(float sample) {
    const float size = std::abs(sample);
    if (size > peak_) flat_ = 0;
    peak_ = std::max(peak_, size);
    run_ = sample == last_ ? run_ + 1 : 0;
    last_ = sample;
    flat_ += run_ >= 2 && size == peak_ && size > 0.05F ? 1 : 0;
    full_ += size > 0.9999F ? 1 : 0;
  }

  /// One or two samples at full scale are only a file that was normalised.
  [[nodiscard]] std::size_t clipped() const {
    const std::size_t count = std::max(flat_, peak_ <= 1 ? full_ : 0);
    return count > 2 ? count : 0;
  }

 private:
  float peak_ = 0, last_ = 0;
  std::size_t run_ = 0, flat_ = 0, full_ = 0;
};

}  // namespace syrinx
