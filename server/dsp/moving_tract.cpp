#include "server/dsp/moving_tract.hpp"

#include <numbers>

#include "server/dsp/decibels.hpp"
#include "server/dsp/filters.hpp"
#include "server/dsp/uniform_draw.hpp"

namespace syrinx {
namespace {

constexpr double pulse_tau_s = 0.0002;
constexpr double highest_breath_hz = 11000;
/// Twice over, so that the level does not ripple with the lowest pitch.
constexpr double level_tau_s = 0.00085;

float smooth_twice(std::array<float, 2>& stages, float step, float value) {
  stages[0] += step * (value - stages[0]);
  return stages[1] += step * (stages[0] - stages[1]);
}

}  // namespace

MovingTract::MovingTract(double rate, bool limits_breath)
    : pulse_step_(static_cast<float>(smoothing_step(pulse_tau_s, rate))),
      level_step_(static_cast<float>(smoothing_step(level_tau_s, rate))) {
  for (std::size_t band = 0; band < tract_band_count; ++band) {
    const double share = band_hz(static_cast<double>(band)) / rate;
    if (share > highest_tuning) break;  // With no damping it has no effect.
    pitch_[band] = static_cast<float>(std::tan(std::numbers::pi * share));
    damping_[band] = static_cast<float>(1 / band_q(band));
  }
  tuning_ = tuning_for({});
  if (!limits_breath || highest_breath_hz / rate > highest_tuning) return;
  lowpass_pitch_ = static_cast<float>(std::tan(std::numbers::pi * highest_breath_hz / rate));
  for (std::size_t i = 0; i < lowpass_.size(); ++i) {
    const auto damping =
        static_cast<float>(2 * std::cos(std::numbers::pi * static_cast<double>(2 * i + 1) / 16));
    lowpass_[i].scale = 1 / (1 + lowpass_pitch_ * (lowpass_pitch_ + damping));
  }
}

float MovingTract::below_the_top(float noise) {
  if (lowpass_pitch_ == 0) return noise;
  for (Section& section : lowpass_) {
    const float band = section.scale * (section.band + lowpass_pitch_ * (noise - section.low));
    noise = section.low + lowpass_pitch_ * band;
    section.band = 2 * band - section.band;
    section.low = 2 * noise - section.low;
  }
  return noise;
}

MovingTract::Tuning MovingTract::tuning_for(const TractShape& shape) const {
  Tuning tuning{.breath = shape[breath_index]};
  for (std::size_t band = 0; band < tract_band_count; ++band) {
    const float root_gain = from_power_db(shape[band] / 4);
    const float damping = damping_[band] / root_gain;
    tuning.scale[band] = 1 / (1 + pitch_[band] * (pitch_[band] + damping));
    tuning.boost[band] = damping * (root_gain * root_gain - 1);
  }
  return tuning;
}

void MovingTract::aim(const TractShape& shape, Frame frames) {
  const Tuning target = tuning_for(shape);
  const float share = 1 / static_cast<float>(frames);
  for (std::size_t band = 0; band < tract_band_count; ++band) {
    slope_.scale[band] = share * (target.scale[band] - tuning_.scale[band]);
    slope_.boost[band] = share * (target.boost[band] - tuning_.boost[band]);
  }
  slope_.breath = share * (target.breath - tuning_.breath);
  frames_left_ = frames;
}

float MovingTract::resonate(float sample) {
  // All that does not depend on the sample comes first, since each filter waits for the last.
  Bands through;
  Bands ringing;
  Bands inputs;
  for (std::size_t i = 0; i < tract_band_count; ++i) {
    const float boost = tuning_.boost[i] * tuning_.scale[i];
    through[i] = 1 + boost * pitch_[i];
    ringing[i] = boost * (band_[i] - pitch_[i] * low_[i]);
  }
  for (std::size_t i = 0; i < tract_band_count; ++i) {
    inputs[i] = sample;
    sample = through[i] * sample + ringing[i];
  }
  for (std::size_t i = 0; i < tract_band_count; ++i) {
    const float band = tuning_.scale[i] * (band_[i] + pitch_[i] * (inputs[i] - low_[i]));
    band_[i] = 2 * band - band_[i];
    low_[i] += 2 * pitch_[i] * band;
  }
  return sample;
}

void MovingTract::process(std::span<float> sound, Frame first) {
  constexpr std::uint64_t breath_seed = 1;
  for (float& sample : sound) {
    if (frames_left_ > 0) {
      --frames_left_;
      for (std::size_t band = 0; band < tract_band_count; ++band) {
        tuning_.scale[band] += slope_.scale[band];
        tuning_.boost[band] += slope_.boost[band];
      }
      tuning_.breath += slope_.breath;
    }
    const float power = sample * sample;
    pulse_ += pulse_step_ * (power - pulse_);
    const float noise =
        below_the_top(static_cast<float>(2 * uniform_draw(breath_seed, first++) - 1));
    const float shaped = resonate(sample + tuning_.breath * std::sqrt(3 * pulse_) * noise);
    sample = shaped * std::sqrt(smooth_twice(power_in_, level_step_, power) /
                                (smooth_twice(power_out_, level_step_, shaped * shaped) + 1e-30F));
  }
}

}  // namespace syrinx
