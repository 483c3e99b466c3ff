// The pressure that parts a song's syllables from its pauses.
#pragma once

#include <functional>
#include <vector>

#include "analysis/calibrate/rig_recording.hpp"
#include "analysis/measure/analysis.hpp"

namespace syrinx {

struct Pressures {
  std::vector<double> notes, pauses;
};

/// In the milliseconds that are fitted. Marked notes have no pause in them, so then the pauses of
/// the whole recording serve. Throws BadInput if either is empty.
Pressures pressures_in(const RigRecording& recording, const Analysis& song,
                       const std::function<bool(std::int64_t ms)>& is_fitted);

}  // namespace syrinx
