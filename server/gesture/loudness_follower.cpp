#include "server/gesture/loudness_follower.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/limits.hpp"
#include "server/gesture/stable_range.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {
namespace {

constexpr double loudest_share = 1.5;
/// Long enough to hide a stack's pulses.
constexpr double power_tau_s = 0.0015;

}  // namespace

LoudnessFollower::LoudnessFollower(const Voicing& voicing, double hop_s)
    : loudness_(voicing, default_output_rate),
      power_{smoothing_step(power_tau_s, 1 / hop_s)},
      ringing_decay_(1 - smoothing_step(tract_ringing_s, 1 / hop_s)) {}

void LoudnessFollower::tune(const Voicing& voicing) { loudness_ = {voicing, default_output_rate}; }

Gesture LoudnessFollower::operator()(Gesture gesture, double share) {
  share = std::min(share, loudest_share);
  const double rms = full_song_rms * std::sqrt(power_(share * share));
  for (std::size_t source = 0; source < source_count; ++source) {
    ringing_[source] *= ringing_decay_;
    if (!sings(gesture, source)) continue;
    ringing_[source] =
        std::max({ringing_[source], loudness_.rms(pose_of(gesture, source)), faintest_source});
    float& gain = gesture[control::gain(source)];
    gain = static_cast<float>(std::min(gain * rms / ringing_[source], highest_gain));
  }
  return gesture;
}

}  // namespace syrinx
