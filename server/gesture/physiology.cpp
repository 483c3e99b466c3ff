#include "server/gesture/physiology.hpp"

#include <cmath>

#include "server/dsp/limit_cycle.hpp"
#include "server/gesture/pitch_map.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {
namespace {

struct Breath {
  double alpha = singing_alpha;
  double gain = 1;
  double beta_shift = 0;
};

/// Pressure moves the saddle-node, and low notes lie so near it that they would stop or leap an
/// octave. So β moves with it, and the muscles' maps hold at every pressure.
Breath breath_at(double pressure, const Sensing& sensing) {
  const double closed = sensing.pressure_threshold - sensing.pressure_hysteresis;
  const double share = pressure >= sensing.pressure_full
                           ? 1
                           : (pressure - closed) / (sensing.pressure_full - closed);
  const double alpha = std::lerp(sensing.threshold_alpha, sensing.full_alpha, share);
  return {alpha, share, saddle_node_beta(alpha) - saddle_node_beta(singing_alpha)};
}

double beta_of(double activity, const MuscleCue& cue, const MuscleMap& map, double gamma) {
  if (cue.hz == 0) return map.beta(map.bounded(activity));
  const PitchMap& pitches = PitchMap::instance();
  return pitches.beta(std::clamp(cue.hz, pitches.lowest_hz(gamma), pitches.highest_hz(gamma)),
                      gamma);
}

}  // namespace

Gesture Physiology::operator()(const Reading& reading, const Cues& cues, const Sensing& sensing,
                               Clamp& clamp) {
  Breath breath;
  if (reading.pressure) {
    const double pressure = sensing.pressure_sign * *reading.pressure;
    pressed_ = pressure > sensing.pressure_threshold - (pressed_ ? sensing.pressure_hysteresis : 0);
    if (pressed_ && sensing.pressure_is_continuous) breath = breath_at(pressure, sensing);
  }
  const bool blown = reading.pressure ? pressed_ && cues.heard.value_or(true)
                                      : cues.heard.value_or(cues.loudness() > 0);
  const std::array open = open_sides(reading, cues, sensing);

  Gesture gesture = rest;
  for (std::size_t side = 0; side < source_count; ++side) {
    turns_[side] = blown && open[side];
    if (turns_[side] && !cues.muscles[side].is_faulty) {
      const MuscleMap& map = sensing.muscles[side];
      const double beta =
          beta_of(reading.emg[side].value_or(0), cues.muscles[side], map, sensing.voicing.gamma);
      betas_[side] = clamp(beta + breath.beta_shift, lowest_beta, highest_beta);
      gesture[control::alpha(side)] = static_cast<float>(breath.alpha);
      gesture[control::gain(side)] = static_cast<float>(breath.gain * map.gain);
    }
    gesture[control::beta(side)] = betas_[side];
  }
  return translated(gesture, Model::normal_form, sensing.voicing.model);
}

std::array<bool, source_count> Physiology::open_sides(const Reading& reading, const Cues& cues,
                                                      const Sensing& sensing) {
  const std::optional<float> right = reading.emg[right_side];
  if (!right) return {true, false};
  if (!reading.emg[left_side]) return {false, true};
  // With no right muscle to say whose turn it is, the left keeps to the notes that it foretells.
  if (cues.muscles[right_side].is_faulty)
    return {!sensing.histories[left_side].has_loudness() || cues.muscles[left_side].loudness > 0,
            false};
  if (sensing.side_from_history) {
    if (cues.loudness() > 0)
      high_ = cues.muscles[right_side].loudness > cues.muscles[left_side].loudness;
    return {!high_, high_};
  }
  high_ = *right >= sensing.right_threshold - (high_ ? sensing.right_hysteresis : 0);
  return {sensing.both_sides || !high_, high_};
}

}  // namespace syrinx
