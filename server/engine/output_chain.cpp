#include "server/engine/output_chain.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "server/dsp/frames.hpp"
#include "server/dsp/quad.hpp"
#include "server/dsp/uniform_draw.hpp"
#include "server/engine/tract_glide.hpp"

namespace syrinx {

std::size_t delay_line_size(double rate) {
  return std::bit_ceil(static_cast<std::size_t>(longest_delay_ms / 1000 * rate) + 2);
}

void OutputChain::keep_past(Frame now, Frame fade_frames) {
  if (kept_since_ || line_.empty()) return;
  kept_since_ = {now, fade_frames};
  in_use_ = true;
}

void OutputChain::aim(const AlterationRamp& alteration, const VoiceSettings& settings, Frame now) {
  limiter_.set_ceiling(from_decibels(settings.ceiling_db),
                       is_first_edition_ ? 0 : frames_in_ms(tract_glide_ms, rate_));
  ramp_frames_ = frames_in_ms(settings.ramp_ms, rate_);

  if (alteration.to.delay_ms > 0) keep_past(now, alteration.easing.frames);
  wanted_delay_ = frames_in_ms(alteration.to.delay_ms, rate_);
  if (alteration.easing.frames == 0) delay_ = wanted_delay_;

  burst_frames_ = frames_in_ms(settings.mask_on_ms, rate_);
  pause_frames_ = frames_in_ms(settings.mask_off_ms, rate_);
  if (alteration.to.mask_rms == mask_) return;
  old_mask_ = std::lerp(old_mask_, mask_, mask_easing_.at(now));
  if (old_mask_ == 0) bursts_since_ = now;
  mask_ = alteration.to.mask_rms;
  mask_easing_ = {now, ramp_frames_};
  in_use_ = true;
}

void OutputChain::cut(double gain, Frame now) {
  constexpr double cut_ms = 3;
  old_cut_ = std::lerp(old_cut_, std::exchange(cut_, gain), cut_easing_.at(now));
  cut_easing_ = {now, frames_in_ms(cut_ms, rate_)};
}

void OutputChain::play(std::span<const float> stimulus, float gain, Frame now) {
  stimulus_ = stimulus;
  stimulus_gain_ = gain;
  stimulus_began_ = now;
  stimulus_fade_.reset();
  in_use_ = true;
}

void OutputChain::cut_stimulus(Frame now) {
  constexpr double fade_ms = 5;
  stimulus_fade_ = {now, frames_in_ms(fade_ms, rate_)};
}

void OutputChain::process(std::span<float> sound, Frame first) {
  const bool only_limits = !kept_since_ && cut_ == 1 && old_cut_ == 1 && mask_ == 0 &&
                           first >= mask_easing_.ends() && !closing_ &&
                           first - stimulus_began_ >= std::ssize(stimulus_);
  if (only_limits && limiter_.is_at_rest() && peak_of(sound) == 0) {
    std::ranges::fill(sound, 0.0F);
    return;
  }
  if (only_limits) {
    Limiter limiter = limiter_;  // As a copy, it stays in registers.
    for (float& sample : sound) sample = limiter(sample) + 0.0F;
    limiter_ = limiter;
    return;
  }
  for (float& sample : sound) {
    const Frame frame = first++;
    sample = delayed(sample, frame);
    if (cut_ != 1 || old_cut_ != 1)
      sample *= static_cast<float>(std::lerp(old_cut_, cut_, cut_easing_.at(frame)));
    sample += noise(frame);
    if (frame - stimulus_began_ < std::ssize(stimulus_))
      sample += stimulus_gain_ * stimulus_[frame - stimulus_began_] *
                (stimulus_fade_ ? static_cast<float>(1 - stimulus_fade_->at(frame)) : 1);
    if (closing_) sample *= static_cast<float>(1 - closing_->at(frame));
    sample = limiter_(sample) + 0.0F;  // Adding zero turns −0 into 0.
  }
}

/// A new delay is crossfaded to, once the crossfade before it has ended.
float OutputChain::delayed(float sample, Frame frame) {
  if (!kept_since_) return sample;
  const std::size_t mask = line_.size() - 1;
  line_[frame & mask] = sample * static_cast<float>(kept_since_->at(frame));
  if (wanted_delay_ != delay_ && frame >= crossfade_.ends()) {
    old_delay_ = std::exchange(delay_, wanted_delay_);
    crossfade_ = {frame, ramp_frames_};
  }
  const auto tap = [&](Frame delay) {
    if (delay == 0) return sample;
    return frame - delay >= kept_since_->begins ? line_[(frame - delay) & mask] : 0;
  };
  if (frame >= crossfade_.ends()) return tap(delay_);
  return std::lerp(tap(old_delay_), tap(delay_), static_cast<float>(crossfade_.at(frame)));
}

/// White, and uniform: its peaks are only 4.8 dB over its RMS, so it can be loud under a ceiling.
/// It has 24 bits, so that the record can compress it.
float OutputChain::noise(Frame frame) const {
  double level = std::lerp(old_mask_, mask_, mask_easing_.at(frame));
  if (level == 0) return 0;
  if (pause_frames_ > 0) {
    const Frame into = (frame - bursts_since_) % (burst_frames_ + pause_frames_);
    if (into >= burst_frames_) return 0;
    level *= Easing{0, std::min(ramp_frames_, burst_frames_ / 2)}.at(
        std::min(into, burst_frames_ - 1 - into));
  }
  const double sample = level * std::numbers::sqrt3 * (2 * uniform_draw(0, frame) - 1);
  return static_cast<float>(is_first_edition_ ? sample : std::rint(sample * 0x1p23) / 0x1p23);
}

}  // namespace syrinx
