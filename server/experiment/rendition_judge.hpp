// Follows what a detector finds: each syllable's place in its bout, its pitch, and whether a
// trigger wants it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/dsp/filters.hpp"
#include "server/experiment/pitch_threshold.hpp"
#include "server/experiment/syllable_detector.hpp"
#include "server/experiment/trial_event.hpp"

namespace syrinx {

/// From its onset: where a syllable's pitch is taken, and when it is judged. `trigger` may be null.
struct RenditionTiming {
  RenditionTiming(const Trigger* trigger, double moment_ms);

  double pitch_from_ms, pitch_to_ms, judged_ms;
};

/// All but the constructor is real-time safe.
class RenditionJudge {
 public:
  /// The experiment must have a detector, and outlive this. There is a memory for each trigger.
  RenditionJudge(const ExperimentConfig& experiment, double rate,
                 std::span<const PitchMemory> memories);

  void restart(Frame now);
  /// Every frame, in order.
  void hear(std::span<const float> sound);
  [[nodiscard]] Frame next_hop(Frame now) const {
    return (now / detector_.hop() + 1) * detector_.hop();
  }
  /// To be called at each hop, or more often, until it gives nothing.
  std::optional<event::Measured> take_due(Frame now);

 private:
  struct Waiting {
    event::Measured rendition;
    RenditionTiming timing;
  };

  void add(SyllableDetector::Hit hit, Frame now);
  [[nodiscard]] bool is_wanted_by(const Trigger& trigger) const;
  event::Measured judge(const Waiting& waiting, Frame now);

  const ExperimentConfig& experiment_;
  double rate_;
  SyllableDetector detector_;
  Highpass rumble_;
  SampleHistory sound_;
  std::vector<PitchThreshold> thresholds_;
  std::vector<Waiting> waiting_;  ///< It never outgrows its capacity.

  Frame decided_at_ = 0;
  std::optional<Frame> last_onset_;
  std::int64_t bout_ = 0, syllable_ = 0, repeat_ = 0;
  std::array<std::size_t, longest_context + 1> kinds_{};  ///< The newest first.
};

}  // namespace syrinx
