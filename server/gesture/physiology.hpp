// From air-sac pressure and muscle activity to a gesture (Sitt et al. 2010). Real-time safe.
#pragma once

#include "server/gesture/sensing.hpp"
#include "server/gesture/stable_range.hpp"

namespace syrinx {

/// All that it remembers is on which side of its two thresholds it stood.
class Physiology {
 public:
  /// The reading's EMG must be activity already. `heard` is the sound gate, where there is a
  /// microphone.
  Gesture operator()(const Reading& reading, std::optional<bool> heard, const Sensing& sensing,
                     Clamp& clamp);

 private:
  std::array<bool, source_count> open_sides(const Reading& reading, const Sensing& sensing);

  bool pressed_ = false;
  bool high_ = false;
  /// Kept through a pause, so that a note does not swoop as it dies away.
  std::array<float, source_count> betas_{resting_beta, resting_beta};
};

}  // namespace syrinx
