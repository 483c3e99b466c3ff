#include "server/gesture/sound_transducer.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/limits.hpp"
#include "server/dsp/filters.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

/// A larger ratio of pitches in one hop is a jump.
constexpr double widest_glide = 1.25;
/// Where the tract is this much louder on a jump's way, the old note must fade before it.
constexpr double loud_resonance = 4;
constexpr double fade_s = 0.001;

}  // namespace

SoundTransducer::SoundTransducer(const Voicing& voicing, double rate, double hop_s)
    : rate_(rate),
      hop_s_(hop_s),
      shortest_s_(4 / rate),
      model_(voicing.model),
      gamma_(voicing.gamma),
      loudness_(voicing, default_output_rate),
      follower_(rate, hop_s) {}

void SoundTransducer::tune(const Voicing& voicing, bool follows_timbre) {
  follower_.leave_formants(follows_timbre);
  if (!follows_timbre) timbre_.reset();
  if (follows_timbre && !timbre_) timbre_.emplace(rate_, hop_s_);
  model_ = voicing.model;
  gamma_ = voicing.gamma;
  loudness_ = {voicing, default_output_rate};
}

Gesture SoundTransducer::update(bool open, double envelope, Clamp& clamp) {
  std::ranges::rotate(envelopes_, envelopes_.end() - 1);
  envelopes_[0] = static_cast<float>(envelope);
  const PitchMap& map = PitchMap::instance(model_);
  bool jumps = false;
  if (!open) {
    follower_.rest();
    if (timbre_) timbre_->rest();
    hz_ = ringing_ = faded_s_ = 0;
  } else if (const Pitch pitch = follower_.update(); pitch.voiced) {
    jumps = move_to(clamp(pitch.hz, map.lowest_hz(gamma_), map.highest_hz(gamma_)));
    pose_ = map.pose(hz_, gamma_);
    periodicity_ = pitch.periodicity;
  }
  Gesture gesture = rest;
  gesture[control::beta(0)] = static_cast<float>(pose_.beta);
  if (hz_ == 0) return gesture;
  if (timbre_ && faded_s_ == 0)
    timbre_->update({static_cast<float>(hz_), periodicity_, true}, loudness_);
  gesture[control::alpha(0)] = static_cast<float>(pose_.alpha);
  ringing_ = std::max({loudness_.rms(hz_), faintest_source,
                       ringing_ * (1 - smoothing_step(tract_ringing_s, 1 / hop_s_))});
  gesture[control::gain(0)] = jumps ? 0 : clamp(over_a_period() / ringing_, 0, highest_gain);
  return gesture;
}

/// A jump sweeps through every pitch between, and so strikes the tract's resonances.
bool SoundTransducer::move_to(double hz) {
  const bool jumps = hz_ > 0 && std::max(hz / hz_, hz_ / hz) > widest_glide;
  if (jumps) {
    const double before = ringing_;
    for (const double share : {0.25, 0.5, 0.75})
      ringing_ = std::max(ringing_, loudness_.rms(std::lerp(hz_, hz, share)));
    if (faded_s_ > 0 ? faded_s_ + hop_s_ / 2 < fade_s : ringing_ > loud_resonance * before) {
      faded_s_ += hop_s_;
      return true;
    }
  }
  faded_s_ = 0;
  hz_ = hz;
  return jumps;
}

/// The envelope of a stack rises and falls with each pulse, and would beat against the copy's.
double SoundTransducer::over_a_period() const {
  const double hops = std::clamp(std::ceil(shortest_s_ * hz_) / (hz_ * hop_s_), 1.0,
                                 static_cast<double>(envelopes_.size()));
  double sum = 0;
  for (std::size_t i = 0; static_cast<double>(i) < hops; ++i)
    sum += envelopes_[i] * envelopes_[i] * std::min(hops - static_cast<double>(i), 1.0);
  return std::sqrt(sum / hops);
}

}  // namespace syrinx
