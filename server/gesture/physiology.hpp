// From air-sac pressure and muscle activity to a gesture (Sitt et al. 2010). Real-time safe.
#pragma once

#include "server/gesture/muscle_follower.hpp"
#include "server/gesture/sensing.hpp"
#include "server/gesture/stable_range.hpp"

namespace syrinx {

/// What is known beside a reading, where it is one of a stream.
struct Cues {
  [[nodiscard]] double loudness() const { return muscles[0].loudness + muscles[1].loudness; }

  std::optional<bool> heard;  ///< The sound gate, where there is a microphone.
  std::array<MuscleCue, source_count> muscles{};
};

/// All that it remembers is on which side of its two thresholds it stood.
class Physiology {
 public:
  /// The reading's EMG must be activity already.
  Gesture operator()(const Reading& reading, const Cues& cues, const Sensing& sensing,
                     Clamp& clamp);

  /// Whose turn it last was, while the bird sang. A side with a faulty electrode has turns too.
  [[nodiscard]] const std::array<bool, source_count>& turns() const { return turns_; }

 private:
  std::array<bool, source_count> open_sides(const Reading& reading, const Cues& cues,
                                            const Sensing& sensing);

  std::array<bool, source_count> turns_{};
  bool pressed_ = false;
  bool high_ = false;
  /// Kept through a pause, so that a note does not swoop as it dies away.
  std::array<float, source_count> betas_{resting_beta, resting_beta};
};

}  // namespace syrinx
