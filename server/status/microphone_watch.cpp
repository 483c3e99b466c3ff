#include "server/status/microphone_watch.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace syrinx {

bool MicrophoneWatch::add(std::span<const float> samples, std::size_t stride, double sample_rate,
                          Frame now) {
  constexpr float last_bits = 2.1F / 32768;
  constexpr float full_scale = 0.999F;
  float peak = peak_.value_or(0);
  bool varies = !came_at_ || samples.empty();
  for (std::size_t i = 0; i < samples.size(); i += stride) {
    const float sample = std::isfinite(samples[i]) ? samples[i] : 0;
    if (std::abs(sample - resting_value_) > last_bits) {
      resting_value_ = sample;
      varies = true;
    }
    block_sum_ += sample;
    if (++block_count_ == block_samples) end_block(sample_rate);
    peak = std::max(peak, std::abs(sample));
    sum_ += sample;
    energy_ += sample * sample;
    clipped_samples_ += std::abs(sample) >= full_scale ? 1 : 0;
    if (++count_ >= sample_rate && block_count_ == 0) end_second();
  }
  if (!samples.empty()) peak_ = peak;
  came_at_ = now;
  if (varies) varied_at_ = now;
  return varies && std::exchange(is_lost_, false);
}

void MicrophoneWatch::end_block(double sample_rate) {
  for (Resonator& each : mains_) {
    if (count_ < block_samples)
      each = {each.hz, 2 * std::cos(2 * std::numbers::pi * each.hz * block_samples / sample_rate)};
    each.before = std::exchange(each.last, block_sum_ + each.gain * each.last - each.before);
  }
  block_sum_ = block_count_ = 0;
}

/// Hum counts if it is over −40 dBFS, and most of the sound.
void MicrophoneWatch::end_second() {
  constexpr double least_hum_power = 1e-4;
  constexpr int fewest_clipped = 10;
  double hum = 0;
  for (const auto& [hz, gain, last, before] : mains_)
    hum += 2 * (last * last + before * before - gain * last * before) / (count_ * count_);
  const double power = energy_ / count_ - std::pow(sum_ / count_, 2);
  (hummed_ <<= 1)[0] = hum > least_hum_power && 2 * hum > power;
  (clipped_ <<= 1)[0] = clipped_samples_ >= fewest_clipped;
  count_ = sum_ = energy_ = 0;
  clipped_samples_ = 0;
}

std::optional<Frame> MicrophoneWatch::take_loss(Frame now) {
  constexpr Frame longest_absence_s = 2;
  constexpr Frame longest_flat_s = 10;
  if (!came_at_ || is_lost_) return std::nullopt;
  const bool is_absent = now - *came_at_ > longest_absence_s * rate_;
  is_lost_ = is_absent || now - varied_at_ > longest_flat_s * rate_;
  if (!is_lost_) return std::nullopt;
  return is_absent ? *came_at_ : varied_at_;
}

}  // namespace syrinx
