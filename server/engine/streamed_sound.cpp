#include "server/engine/streamed_sound.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "protocol/limits.hpp"

namespace syrinx {
namespace {

constexpr Frame steering_frames = 32;
/// An error this small is let be, so that a sender with no drift is played sample for sample.
constexpr double tolerated_error_s = 0.0001;
constexpr double settling_s = 0.5;
constexpr double greatest_pace_change = 0.0005;
constexpr double greatest_error_s = 0.0008;

}  // namespace

StreamedSound::StreamedSound(Slot slot, double rate, EngineSink& sink, bool from_silence)
    : slot_(slot),
      rate_(rate),
      sink_(&sink),
      from_silence_(from_silence),
      concealer_(max_gesture_rate),
      samples_(Interpolator::taps * static_cast<std::size_t>(max_gesture_rate / rate + 2)) {}

void StreamedSound::insert(InputBlock* block) {
  const auto precedes = [](const InputBlock& a, const InputBlock& b) {
    return std::tie(a.take, a.first) < std::tie(b.take, b.first);
  };
  if (block->take != take_) next_take_at_ = std::min(next_take_at_, block->start);
  InputBlock** link = final_ != nullptr && !precedes(*block, *final_) ? &final_->next : &first_;
  while (*link != nullptr && !precedes(*block, **link)) link = &(*link)->next;
  block->next = *link;
  *link = block;
  if (block->next == nullptr) final_ = block;
}

void StreamedSound::give_back_blocks() {
  while (first_ != nullptr) retire_first();
  next_take_at_ = never;
}

float StreamedSound::next(Frame frame) {
  if (frame >= next_take_at_) begin_take(frame);
  if (!take_) return 0;
  if (frame % steering_frames == 0) steer(frame);
  for (; phase_ >= 1; phase_ -= 1) samples_.push(pull(frame));
  const double phase = std::exchange(phase_, phase_ + step_);
  return width_ == 1 ? sinc_.at(samples_.last(taps_), phase)
                     : sinc_.at(samples_.last(taps_), phase, width_);
}

double StreamedSound::delay() const {
  return take_ ? static_cast<double>(taps_) / 2 / input_rate_ * rate_ : 0;
}

/// The newest take that is due ends all before it.
void StreamedSound::begin_take(Frame frame) {
  const InputBlock* opening = nullptr;
  for (const InputBlock* block = first_; block != nullptr; block = block->next) {
    if (block->take != take_ && block->start <= frame) opening = block;
  }
  next_take_at_ = never;
  if (opening == nullptr) return;
  while (first_->take < opening->take) retire_first();
  for (const InputBlock* block = first_; block != nullptr; block = block->next) {
    if (block->take > opening->take) next_take_at_ = std::min(next_take_at_, block->start);
  }

  take_ = opening->take;
  input_rate_ = opening->sound_rate;
  step_ = input_rate_ / rate_;
  width_ = std::max(step_, 1.0);
  taps_ = 2 * static_cast<std::size_t>(std::ceil(Interpolator::reach * width_));
  concealer_.set_rate(input_rate_);
  concealed_ = 0;
  seek(opening->mapping.position_at(frame));
  if (!std::exchange(from_silence_, false)) concealer_.expect_jump();
}

void StreamedSound::steer(Frame frame) {
  const auto lag = static_cast<Frame>(2 * greatest_error_s * rate_) + steering_frames;
  while (first_ != nullptr && first_->end + lag < frame) retire_first();
  const InputBlock* due = first_;
  while (due != nullptr && due->end <= frame) due = due->next;
  if (due == nullptr || due->take != take_) return;

  const double wanted = due->mapping.position_at(frame);
  double error_s = (wanted - static_cast<double>(next_ - 1) - phase_) / input_rate_;
  if (std::abs(error_s) > std::max(greatest_error_s, 2 / input_rate_)) {
    if (concealed_ == 0)
      sink_->on_event(slot_, {frame, event::SoundJump{{}, std::llround(error_s * rate_)}});
    next_ += std::llround(error_s * input_rate_);  // A step in the phase would click.
    concealer_.expect_jump();
    error_s = 0;
  }
  const double excess_s = error_s - std::clamp(error_s, -tolerated_error_s, tolerated_error_s);
  step_ = input_rate_ / rate_ *
          (1 + std::clamp(excess_s / settling_s, -greatest_pace_change, greatest_pace_change));
}

/// At the engine's own rate it lands on a sample.
void StreamedSound::seek(double position) {
  if (input_rate_ == rate_) position = std::floor(position);
  next_ = static_cast<Position>(std::floor(position));
  phase_ = position - std::floor(position) + 1;
}

float StreamedSound::pull(Frame frame) {
  const Position position = next_++;
  for (const InputBlock* block = first_;
       block != nullptr && block->take == take_ && block->first <= position; block = block->next) {
    if (position >= block->last) continue;
    if (concealed_ > 0)
      sink_->on_event(slot_, {frame, event::Concealed{{}, std::exchange(concealed_, 0)}});
    return concealer_.pass(block->sound[position - block->first]);
  }
  ++concealed_;
  return concealer_.conceal();
}

void StreamedSound::retire_first() {
  InputBlock* block = std::exchange(first_, first_->next);
  if (first_ == nullptr) final_ = nullptr;
  sink_->on_retired(slot_, block);
}

}  // namespace syrinx
