#include "server/experiment/microphone_level.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "server/dsp/frames.hpp"

namespace syrinx {
namespace {

constexpr double level_step_ms = 1.0 / 3;
constexpr std::size_t steps_a_moment = 48, moments_a_second = 64;
constexpr double level_rumble_hz = 300, edge_corner_hz = 800;
constexpr double peak_decay = 0.9999;  ///< Of each step: 2.6 dB a second.

}  // namespace

MicrophoneLevel::MicrophoneLevel(double rate)
    : step_frames_(frames_in_ms(level_step_ms, rate)), rumble_(level_rumble_hz, rate) {
  lows_.fill({smoothing_step(1 / (2 * std::numbers::pi * edge_corner_hz), rate)});
}

void MicrophoneLevel::hear(std::span<const float> sound) {
  // As copies, they stay in registers.
  Highpass rumble = rumble_;
  std::array<Smoother, 2> lows = lows_;
  while (!sound.empty()) {
    const std::span part =
        sound.first(std::min<std::size_t>(sound.size(), step_frames_ - frames_in_step_));
    double energy = energy_;
    double edge_energy = edge_energy_;
    for (double sample : part) {
      const double flat = rumble(sample);
      energy += flat * flat;
      for (Smoother& low : lows) {
        const double before = low.value;
        sample -= (before + low(sample)) / 2;
      }
      edge_energy += sample * sample;
    }
    energy_ = energy;
    edge_energy_ = edge_energy;
    sound = sound.subspan(part.size());
    frames_in_step_ += std::ssize(part);
    if (frames_in_step_ == step_frames_) end_step();
  }
  rumble_ = rumble;
  lows_ = lows;
}

/// Its first second counts as silent, since a recording can begin in the middle of a song.
void MicrophoneLevel::end_step() {
  frames_in_step_ = 0;
  is_live_ = is_live_ || energy_ > 0;
  moment_energy_ += edge_energy_;
  const auto take_rms = [&](auto& steps, double& energy) {
    steps[step_count_ % steps.size()] = std::exchange(energy, 0);
    return std::sqrt(std::reduce(steps.begin(), steps.end()) / static_cast<double>(lag()));
  };
  rms_ = take_rms(steps_, energy_);
  edge_rms_ = take_rms(edge_steps_, edge_energy_);
  peak_rms_ = std::max(edge_rms_, peak_decay * peak_rms_);
  if (++step_count_ % steps_a_moment != 0) return;
  const std::size_t moment = step_count_ / steps_a_moment - 1;
  double& least = quietest_[moment / moments_a_second % quietest_.size()];
  const double energy = std::exchange(moment_energy_, 0);
  least = moment % moments_a_second == 0 ? energy : std::min(least, energy);
  if (moment < moments_a_second) return;
  const std::size_t seconds = std::min(moment / moments_a_second + 1, quietest_.size());
  background_rms_ = std::sqrt(std::ranges::min(std::span(quietest_).first(seconds)) /
                              static_cast<double>(steps_a_moment * step_frames_));
}

}  // namespace syrinx
