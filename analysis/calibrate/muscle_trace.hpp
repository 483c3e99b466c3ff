// One muscle through a whole recording, as a live voice would have it, and the filters that suit
// it.
#pragma once

#include <vector>

#include "analysis/calibrate/rig_recording.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

/// Each has a value for every millisecond.
struct MuscleTrace {
  std::vector<float> activity;
  std::vector<float> rectified;  ///< The mean of the millisecond that ends then.
  std::vector<float> scales;     ///< What a voice divides both by.
};

/// Empty if the rig lacks this muscle. Its scales are 1.
MuscleTrace trace_of(const RigRecording& recording, Channel emg, const Sensing& sensing);

/// The muscle's peak in song, and the shortest stretch of its work that reliably holds one.
CalibratedLevel level_of(const MuscleTrace& trace);
/// Sets its scales, and divides its activity by them.
void follow_level(MuscleTrace& trace, const CalibratedLevel& level);

struct EmgFilters {
  double hum_hz;  ///< 50 or 60: the one whose removal leaves less of the EMG.
  double highpass_hz;
};

EmgFilters filters_for(const RigRecording& recording);

}  // namespace syrinx
