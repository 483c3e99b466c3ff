#include "server/status/microphone_watch.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "server/dsp/limiter.hpp"
#include "server/dsp/quad.hpp"
#include "server/dsp/sample_history.hpp"

namespace syrinx {

bool MicrophoneWatch::add(std::span<const float> samples, double sample_rate, Frame now) {
  bool varies = !came_at_ || samples.empty();
  waiting_.insert(waiting_.end(), samples.begin(), samples.end());
  if (!std::isfinite(dot(samples, samples)))
    std::ranges::transform(waiting_, waiting_.begin(), finite_or_zero);
  if (!samples.empty()) peak_ = std::max(peak_.value_or(0), peak_of(waiting_));
  std::span unseen(waiting_);
  for (; unseen.size() >= block_samples; unseen = unseen.subspan(block_samples))
    varies = add_block(unseen.first<block_samples>(), sample_rate) || varies;
  waiting_.erase(waiting_.begin(), waiting_.end() - std::ssize(unseen));
  came_at_ = now;
  if (varies) varied_at_ = now;
  return varies && std::exchange(is_lost_, false);
}

bool MicrophoneWatch::add_block(std::span<const float, block_samples> block, double sample_rate) {
  constexpr float last_bits = 2.1F / 32768;
  constexpr float full_scale = 0.999F;
  const Quad sums = load_quad(block.data()) + load_quad(&block[4]);
  const double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
  for (Resonator& each : mains_) {
    if (count_ == 0)
      each = {each.hz, 2 * std::cos(2 * std::numbers::pi * each.hz * block_samples / sample_rate)};
    each.before = std::exchange(each.last, sum + each.gain * each.last - each.before);
  }
  const float energy = dot(block, block);
  sum_ += sum;
  energy_ += energy;
  if (energy >= full_scale * full_scale)
    clipped_samples_ +=
        std::ranges::count_if(block, [](float each) { return std::abs(each) >= full_scale; });
  count_ += block_samples;
  if (count_ >= sample_rate) end_second();
  const auto moved = std::ranges::find_if(
      block, [this](float each) { return std::abs(each - resting_value_) > last_bits; });
  if (moved != block.end()) resting_value_ = *moved;
  return moved != block.end();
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
