// From a simultaneous recording of sound, pressure and EMG to the settings that make a voice follow
// that bird (Sitt et al. 2010).
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "analysis/calibrate/muscle_fit.hpp"
#include "analysis/calibrate/muscle_trace.hpp"
#include "analysis/calibrate/voice_trial.hpp"

namespace syrinx {

/// In the zebra finch, the right side sings above this and the left below.
inline constexpr double paper_crossover_hz = 1800;

/// The pitch that this side sings, if it does.
std::optional<float> pitch_of_side(const Instant& instant, std::size_t side, double crossover_hz);

struct CalibrationPlan {
  std::vector<Span> segments;  ///< To fit on. With none, the first half of the song is taken.
  double crossover_hz = paper_crossover_hz;
};

/// d_pitch of each way to the pitch, as it foretells the notes outside the segments.
struct PitchErrors {
  double polynomial, history;
};

struct Calibration : VoiceTrial {
  struct Side {
    MuscleTrace trace;  ///< Empty if the rig lacks this muscle.
    std::vector<Sung> fitted, held_out;
    std::optional<MuscleFit> fit;  ///< Empty if it sang too little in the segments.
  };

  SettingList settings;  ///< Those that were given, and then those that were fitted.
  std::vector<Span> segments;
  std::array<Side, source_count> sides;
  std::optional<PitchErrors> pitch_errors;
  std::vector<std::string> flaws;
};

/// What `given` names is held as it is. Throws BadInput, naming the channel at fault.
Calibration calibrate(const RigRecording& recording, const SettingList& given,
                      const CalibrationPlan& plan = {});

}  // namespace syrinx
