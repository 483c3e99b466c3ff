#include "server/audio/drift_follower.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace syrinx {
namespace {

constexpr double steering_interval_s = 0.5;
constexpr double drift_memory_s = 5;
constexpr double settling_s = 3;
/// A cent is 578 parts in a million.
constexpr double fastest_settling = 200e-6;
constexpr double largest_drift_step = 50e-6;
constexpr double largest_drift = 1000e-6;
constexpr double shortest_slip_s = 0.05;
constexpr double longest_drought_s = 1;

double period_s(DriftFollower::Periods periods) {
  return static_cast<double>(periods.block) / periods.rate;
}

}  // namespace

DriftFollower::DriftFollower(Periods input, Periods output, std::size_t channels, double spare_s)
    : input_(input),
      output_(output),
      channels_(channels),
      nominal_step_(static_cast<double>(input.rate) / output.rate),
      spare_s_(spare_s),
      reach_(std::lround(std::ceil(Kernel::reach * std::max(nominal_step_, 1.0)))),
      delay_s_(period_s(input) + period_s(output) + static_cast<double>(reach_) / input.rate +
               spare_s),
      capacity_(std::bit_ceil(static_cast<std::size_t>((4 * delay_s_ + 0.25) * input.rate))),
      rings_(2 * capacity_ * channels),
      pulls_per_error_(1 + static_cast<std::size_t>(steering_interval_s / period_s(output)) /
                               errors_s_.size()) {}

std::size_t DriftFollower::delay_frames() const { return std::lround(delay_s_ * output_.rate); }

void DriftFollower::push(std::span<const float> frames, std::size_t width, double time_s) {
  const std::size_t first = written_.load(std::memory_order_relaxed);
  const std::size_t count = frames.size() / width;
  for (std::size_t channel = 0; channel < channels_; ++channel) {
    const std::span ring = std::span(rings_).subspan(2 * capacity_ * channel);
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t place = (first + i) & (capacity_ - 1);
      ring[place] = ring[place + capacity_] = frames[i * width + channel];
    }
  }
  origin_s_.store(time_s - static_cast<double>(first + count) / input_.rate,
                  std::memory_order_relaxed);
  written_.store(static_cast<std::int64_t>(first + count), std::memory_order_release);
}

DriftFollower::Flow DriftFollower::pull(std::span<float> period, double time_s) {
  const std::int64_t written = written_.load(std::memory_order_acquire);
  const double wanted_s = time_s - origin_s_.load(std::memory_order_relaxed) - delay_s_;
  const double error_s = wanted_s - (static_cast<double>(frame_) + fraction_) / input_.rate;
  const bool slipped = is_locked_ && has_slipped(error_s, time_s);
  if (is_locked_ && !slipped) {
    steer(error_s);
  } else if (written > 0) {
    advance(error_s * input_.rate);
    is_locked_ = true;
    slip_sign_ = 0;
    pulls_ = 0;
    last_error_s_.reset();
  }

  const double length = step() * static_cast<double>(output_.block);
  const std::int64_t ahead = written - frame_;
  const bool is_whole = is_locked_ && static_cast<double>(ahead - reach_) > fraction_ + length &&
                        std::cmp_less(ahead, capacity_ / 2);
  if (is_whole)
    read(period);
  else
    std::ranges::fill(period, 0.0F);
  advance(length);
  dry_s_ = is_whole ? 0 : dry_s_ + period_s(output_);
  if (dry_s_ > longest_drought_s + 8 * period_s(output_)) return Flow::stopped;
  return slipped || (!is_whole && written > 0) ? Flow::broken : Flow::steady;
}

/// A thread that was late catches up. Frames that a card has lost do not come back.
bool DriftFollower::has_slipped(double error_s, double time_s) {
  const int sign =
      std::abs(error_s) > spare_s_ / 2 ? static_cast<int>(std::copysign(1, error_s)) : 0;
  if (sign != slip_sign_) slipped_since_s_ = time_s;
  slip_sign_ = sign;
  return sign != 0 && time_s > slipped_since_s_ + std::max(shortest_slip_s, 2 * delay_s_);
}

/// The drift is read from how the error changes, and not from its sum, so that a long way back to
/// the right delay bends no pitch. Medians pass over the threads' late wakings.
void DriftFollower::steer(double error_s) {
  errors_s_[pulls_ / pulls_per_error_] = error_s;
  if (++pulls_ < errors_s_.size() * pulls_per_error_) return;
  const double interval_s = static_cast<double>(std::exchange(pulls_, 0)) * period_s(output_);
  const std::size_t middle = errors_s_.size() / 2;
  std::ranges::nth_element(errors_s_, std::next(errors_s_.begin(), middle));
  const double median_s = errors_s_[middle];
  if (last_error_s_) {
    const double seen =
        (median_s - *last_error_s_) / interval_s + (correction_ + last_correction_) / 2;
    drift_ += std::clamp((seen - drift_) * std::min(interval_s / drift_memory_s, 0.5),
                         -largest_drift_step, largest_drift_step);
    drift_ = std::clamp(drift_, -largest_drift, largest_drift);
  }
  last_error_s_ = median_s;
  last_correction_ = correction_;
  correction_ = drift_ + std::clamp(median_s / std::max(settling_s, 4 * interval_s),
                                    -fastest_settling, fastest_settling);
}

void DriftFollower::read(std::span<float> period) const {
  for (std::size_t channel = 0; channel < channels_; ++channel) {
    const std::span ring = std::span(rings_).subspan(2 * capacity_ * channel);
    for (std::size_t i = 0; i < output_.block; ++i) {
      const double offset = fraction_ + step() * static_cast<double>(i);
      const auto whole = static_cast<std::int64_t>(offset);
      const std::span samples =
          ring.subspan((frame_ + whole - reach_ + 1) & (capacity_ - 1), 2 * reach_);
      const double fraction = offset - static_cast<double>(whole);
      period[i * channels_ + channel] = nominal_step_ > 1
                                            ? kernel_->at(samples, fraction, nominal_step_)
                                            : kernel_->at(samples, fraction);
    }
  }
}

void DriftFollower::advance(double frames) {
  const double whole = std::floor(fraction_ + frames);
  fraction_ += frames - whole;
  fraction_ = std::max(fraction_, 0.0);
  frame_ += static_cast<std::int64_t>(whole);
}

}  // namespace syrinx
