#include "server/gesture/sound_gate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace syrinx {
namespace {

constexpr double rumble_hz = 300;
constexpr double envelope_tau_s = 0.0002;
constexpr double rms_over_mean = std::numbers::pi / (2 * std::numbers::sqrt2);
/// Longer than a period of the lowest pitch, between whose pulses the envelope falls.
constexpr double hang_s = 0.004;

}  // namespace

SoundGate::SoundGate(double rate, double hop_s)
    : hop_s_(hop_s), rumble_(rumble_hz, rate), floor_(rate, hop_s) {
  envelope_.fill({smoothing_step(envelope_tau_s, rate)});
}

double SoundGate::hear(double sample) {
  if (!std::exchange(started_, true)) rumble_.settle_on(sample);
  const double sound = rumble_(sample);
  envelope_[1](envelope_[0](rms_over_mean * std::abs(sound)));
  floor_.hear(sound);
  return sound;
}

void SoundGate::hear(std::span<const float> samples) {
  if (!started_ || floor_.listens()) {
    for (const float sample : samples) hear(sample);
    return;
  }
  Highpass rumble = rumble_;  // As copies, these stay in registers.
  auto [first, second] = envelope_;
  for (const float sample : samples) second(first(rms_over_mean * std::abs(rumble(sample))));
  rumble_ = rumble;
  envelope_ = {first, second};
}

/// It closes halfway, in decibels, between where it opens and the floor.
bool SoundGate::update(const Sensing& sensing) {
  opening_ = std::max(floor_.update(envelope(), sensing.floor_memory_s) * sensing.gate_ratio,
                      sensing.gate_least);
  const double threshold = open_for_s_ > 0 ? opening_ / std::sqrt(sensing.gate_ratio) : opening_;
  open_for_s_ = envelope() > threshold ? hang_s : std::max(open_for_s_ - hop_s_, 0.0);
  return open_for_s_ > 0;
}

}  // namespace syrinx
