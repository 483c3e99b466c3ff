// What electrodes, a pressure sensor and a microphone give, and the constants that interpret it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

#include "protocol/channels.hpp"
#include "server/dsp/gesture.hpp"
#include "server/dsp/voicing.hpp"
#include "server/gesture/muscle_history.hpp"

namespace syrinx {

/// The left muscle drives the first source, which sings low, and the right the second.
inline constexpr std::size_t left_side = 0;
inline constexpr std::size_t right_side = 1;
inline constexpr std::array emg_channels{Channel::emg_left, Channel::emg_right};

inline constexpr double longest_lead_s = 0.05;

/// The raw channels at one instant. One that the rig lacks is empty.
struct Reading {
  /// Null for a channel that is not raw.
  std::optional<float>* operator[](Channel channel) {
    if (channel == Channel::pressure) return &pressure;
    if (channel == Channel::emg_left) return &emg[left_side];
    if (channel == Channel::emg_right) return &emg[right_side];
    return channel == Channel::sound ? &sound : nullptr;
  }
  [[nodiscard]] bool has_physiology() const { return pressure || emg[0] || emg[1]; }

  std::optional<float> pressure;
  std::array<std::optional<float>, source_count> emg;
  std::optional<float> sound;
};

/// From one muscle's activity v to its source's tension.
struct MuscleMap {
  [[nodiscard]] double bounded(double v) const { return std::min(std::max(v, least), most); }
  [[nodiscard]] double beta(double v) const { return a0 + v * (a1 + v * a2); }

  double a0, a1, a2;
  double least, most;  ///< v is kept between these.
  double lead_s;       ///< v runs ahead of the sound by this, and so is delayed by it.
  double gain = 1;
};

/// How strong a muscle's rectified EMG was, in the recording that calibrated it.
struct CalibratedLevel {
  double peak = 0;  ///< In song. 0 if the gain is not to be followed.
  double rest = 0;
  double stretch_s = 1;  ///< So much of the muscle's work holds one such peak.
};

struct Motif;

/// docs/settings.md says what each of these means.
struct Sensing {
  [[nodiscard]] bool calibrated() const {
    return muscles[0].a1 != 0 || muscles[0].a2 != 0 || muscles[1].a1 != 0 || muscles[1].a2 != 0 ||
           pitch_from_history;
  }

  Voicing voicing;

  bool emg_is_envelope;
  double hum_hz;           ///< 0 for none.
  double emg_highpass_hz;  ///< 0 for none.
  double smoothing_s;
  std::array<MuscleMap, source_count> muscles;
  std::array<CalibratedLevel, source_count> levels;
  std::array<HistoryMap, source_count> histories;
  double right_threshold, right_hysteresis;
  bool both_sides, side_from_history, pitch_from_history, follows_loudness;

  double pressure_sign;
  double pressure_threshold, pressure_hysteresis;
  bool pressure_is_continuous;
  double pressure_full, threshold_alpha, full_alpha;

  double gate_ratio;  ///< Over the noise floor.
  double gate_least;
  double floor_memory_s;
  double full_sound;

  const Motif* motif;  ///< Null unless the voice is a prosthesis.
  /// If not, `sound` alone gives only a plain note while its gate is open, which is far cheaper.
  bool copies_sound;
  bool follows_timbre;
};

}  // namespace syrinx
