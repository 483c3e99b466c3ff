#include "server/gesture/noise_floor.hpp"

#include <algorithm>

namespace syrinx {
namespace {

constexpr double window_step_s = 0.005;
/// A short window spans a cycle of the mains, whose hum comes in pulses, and fits between
/// syllables. But the least of many short ones lies under a rumble's peaks, so later ones count for
/// this more.
constexpr std::size_t short_steps = 5;
constexpr double short_window_bias = 0.4, full_bias_s = 0.5;
/// A fall by this ratio ends a syllable.
constexpr double syllable_fall = 4;
/// −50 dBFS.
constexpr double presumed_floor = 0.003;
/// Under any converter's last bit.
constexpr double digital_silence = 1e-9;
/// A room's peaks are within this ratio of its level over this long.
constexpr double first_moment_s = 0.001, room_swing = 8;
/// What rises further is a syllable, or a microphone that has just come on. It is taken for a
/// syllable for this long; and for less after digital silence, with which a card may begin.
constexpr double first_syllable_s = 0.25, after_silence_s = 0.1;

constexpr float song_periodicity = 0.75F;
constexpr double shortest_pitch_s = 0.0015, pitch_hang_s = 0.01;
/// A fan's whine has a pitch too. It is known by a level that is returned to after a louder sound.
constexpr double far_louder = 3, as_loud = 1.2;

}  // namespace

NoiseFloor::NoiseFloor(double rate, double hop_s) : hop_s_(hop_s), follower_(rate, hop_s) {
  minima_.fill(INFINITY);
}

double NoiseFloor::update(double envelope, double memory_s) {
  if (heard_s_ == 0 && envelope < digital_silence) {
    silent_s_ += hop_s_;
    return 0;
  }
  heard_s_ += hop_s_;
  if (is_doubted_) listen_for_pitch();
  follow_first_bound(envelope);
  peaks_[0] = std::max(peaks_[0], envelope);
  step_s_ += hop_s_;
  if (step_s_ >= window_step_s) end_step(memory_s);

  const double measured =
      steps_ < short_steps ? std::ranges::max(peaks_) : std::ranges::min(minima_);
  if (!is_doubted_) return measured;
  const double with_pitch = silent_s_ > window_step_s ? 0 : presumed_floor;
  return std::min({measured, first_bound_, since_pitch_s_ > pitch_hang_s ? measured : with_pitch});
}

void NoiseFloor::follow_first_bound(double envelope) {
  const bool follows_silence = silent_s_ > window_step_s;
  if (!follows_silence && heard_s_ <= std::max(first_moment_s, hop_s_))
    first_bound_ = std::max(first_bound_, room_swing * envelope);
  // A buzz is back down within a cycle of the mains.
  const bool has_fallen = has_passed_bound_ && step_s_ == 0 && 2 * peaks_[1] < first_bound_;
  has_passed_bound_ = has_passed_bound_ || peaks_[1] > 2 * first_bound_;
  if (has_fallen || heard_s_ > (follows_silence ? after_silence_s : first_syllable_s))
    first_bound_ = INFINITY;
}

void NoiseFloor::listen_for_pitch() {
  clear_s_ = follower_.update().periodicity > song_periodicity ? clear_s_ + hop_s_ : 0;
  since_pitch_s_ = clear_s_ >= shortest_pitch_s ? 0 : since_pitch_s_ + hop_s_;
}

void NoiseFloor::end_step(double memory_s) {
  const std::span latest = std::span(peaks_).first(short_steps);
  const double bias = 1 + short_window_bias * std::min(heard_s_ / full_bias_s, 1.0);
  const double window = std::min(std::ranges::max(peaks_), bias * std::ranges::max(latest));
  const double least_step = std::ranges::min(latest);
  if (syllable_fall * peaks_[0] < window) {
    follower_.rest();
    clear_s_ = 0;
    since_pitch_s_ = std::max(since_pitch_s_, pitch_hang_s);
  }
  std::ranges::rotate(peaks_, peaks_.end() - 1);
  peaks_[0] = 0;
  part_s_ += step_s_;
  step_s_ = 0;
  if (++steps_ < short_steps) return;

  const double floor = std::ranges::min(minima_);
  const bool is_quietest = window < std::min(as_loud * floor, first_bound_);
  const bool lacks_pitch = since_pitch_s_ > window_step_s * short_steps;
  if (as_loud * window < floor) has_risen_ = false;
  const bool has_returned = has_risen_ && as_loud * least_step > floor;
  has_risen_ = has_risen_ || window > far_louder * floor;
  if ((is_quietest && (lacks_pitch || has_returned)) || heard_s_ > memory_s) is_doubted_ = false;

  minima_[0] = std::min(minima_[0], window);
  if (part_s_ * static_cast<double>(minima_.size() - 1) < memory_s) return;
  part_s_ = 0;
  std::ranges::rotate(minima_, minima_.end() - 1);
  minima_[0] = window;
}

}  // namespace syrinx
