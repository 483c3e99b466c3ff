#include "server/dsp/loss_concealer.hpp"

#include <algorithm>

namespace syrinx {
namespace {

constexpr double period_window_ms = 2, shortest_period_ms = 1, longest_period_ms = 3.5;
constexpr double repeat_fade_ms = 10, return_ms = 2, step_decay_ms = 0.25;

std::size_t history_at(double rate) {
  return static_cast<std::size_t>((period_window_ms + longest_period_ms) / 1000 * rate) + 8;
}

}  // namespace

LossConcealer::LossConcealer(double highest_rate)
    : frames_per_ms_(highest_rate / 1000),
      heard_(history_at(highest_rate)),
      repeated_(history_at(highest_rate)) {}

float LossConcealer::pass(float sample) {
  if (is_repeating_) {
    share_ = std::min(share_ + static_cast<float>(1 / (return_ms * frames_per_ms_)), 1.0F);
    sample = std::lerp(repeat(), sample, share_ * share_ * (3 - 2 * share_));
    is_repeating_ = share_ < 1;
  }
  heard_.push(sample);
  return sample;
}

float LossConcealer::conceal() {
  expect_jump();
  const float sample = repeat();
  heard_.push(sample);
  return sample;
}

void LossConcealer::expect_jump() {
  if (!is_repeating_ || share_ > 0) begin_repeating();
}

void LossConcealer::begin_repeating() {
  const auto frames = [this](double ms) {
    return std::max<std::size_t>(std::lround(ms * frames_per_ms_), 2);
  };
  // The nearer that a period is to a whole number of samples, the smoother its repeats join.
  const auto off_grid = [](double lag) { return 0.1 * std::abs(lag - std::round(lag)); };
  const double lag = heard_
                         .best_match(frames(period_window_ms), frames(shortest_period_ms),
                                     frames(longest_period_ms), off_grid)
                         .lag;
  period_ = lag > 0 ? std::lround(lag) : frames(longest_period_ms);
  for (const float sample : heard_.last(period_)) repeated_.push(sample);
  step_ = heard_.last(1).front() - heard_.last(1, period_).front();
  is_repeating_ = true;
  level_ = 1;
  share_ = 0;
}

float LossConcealer::repeat() {
  if (level_ == 0) return 0;
  step_ *= static_cast<float>(std::max(1 - 1 / (step_decay_ms * frames_per_ms_), 0.0));
  const float sample = repeated_.last(period_).front() + step_;
  repeated_.push(sample);
  level_ = std::max(level_ - static_cast<float>(1 / (repeat_fade_ms * frames_per_ms_)), 0.0F);
  return level_ * sample;
}

}  // namespace syrinx
