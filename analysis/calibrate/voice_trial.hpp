// How well a calibrated voice sings its own recording.
#pragma once

#include <functional>
#include <optional>

#include "analysis/calibrate/rig_recording.hpp"
#include "analysis/measure/comparison.hpp"

namespace syrinx {

struct VoiceTrial {
  Comparison fitted, held_out;  ///< The song against the voice, in the segments and outside them.
  double pauses_sung = 0;       ///< The share of the bird's pauses in which the voice sounds.
  /// The correlation of the envelopes outside the segments, when the voice gets only the EMG.
  std::optional<double> emg_alone_r;
};

VoiceTrial try_voice(const RigRecording& recording, const Analysis& song,
                     const VoiceSettings& voice,
                     const std::function<bool(std::int64_t ms)>& is_fitted);

}  // namespace syrinx
