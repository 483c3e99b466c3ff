#include "server/audio/driver.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

/// Between two runs of so many interleaved frames: the channels that both have.
void copy_channels(std::span<const float> from, std::span<float> to, std::size_t frames) {
  const std::size_t from_width = from.size() / frames;
  const std::size_t to_width = to.size() / frames;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    std::ranges::copy(from.subspan(frame * from_width, std::min(from_width, to_width)),
                      to.subspan(frame * to_width).begin());
  }
}

}  // namespace

Driver::Driver(Wiring wiring, const AudioOptions& options, std::string library)
    : wiring_(std::move(wiring)),
      format_{wiring_.output.system,
              std::move(library),
              wiring_.output.name,
              wiring_.input ? wiring_.input->name : "",
              options.rate,
              options.block,
              options.channels.value_or(std::min<std::size_t>(2, wiring_.output.channels)),
              options.inputs} {
  if (format_.channels > wiring_.output.channels) {
    throw BadInput("expected at most {} channels, got --channels {}", wiring_.output.channels,
                   format_.channels);
  }
  if (wiring_.input && format_.inputs > wiring_.input->channels) {
    throw BadInput("'{}' has {} inputs, and {} are needed", wiring_.input->name,
                   wiring_.input->channels, format_.inputs);
  }
}

void Driver::set_period(int rate, std::size_t block, std::size_t queue_frames) {
  queue_frames_ = queue_frames;
  format_.rate = rate;
  format_.block = block;
  speakers_.resize(block * format_.channels);
  inputs_.resize(block * format_.inputs);
}

void Driver::follow_input(int rate, std::size_t block, std::size_t spare_frames) {
  constexpr double least_spare_s = 0.003;  // USB hands over its frames a millisecond at a time.
  follower_.emplace(DriftFollower::Periods{rate, block},
                    DriftFollower::Periods{format_.rate, format_.block}, format_.inputs,
                    std::max(static_cast<double>(spare_frames) / format_.rate, least_spare_s));
}

void Driver::await_periods(std::size_t count) const {
  constexpr double patience_s = 5;  // An idle sink can sleep for 2 s.
  const double deadline_s =
      steady_seconds() + patience_s + static_cast<double>(count * format_.block) / format_.rate;
  while (periods_ < count && fault() == nullptr) {
    if (steady_seconds() > deadline_s) throw BadInput("it opened, but asks for no audio");
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (fault() != nullptr) throw BadInput("{}", fault());
}

void Driver::admit(AudioCallback& callback) {
  callback.expect_new_thread();
  callback_ = &callback;
  dropped_out_ = false;
  state_ = State::admitted;
}

bool Driver::retire() {
  State seen = State::admitted;
  return state_.compare_exchange_strong(seen, State::apart) || seen == State::apart;
}

void Driver::play(std::span<float> output, std::span<const float> input,
                  double time) noexcept SYRINX_NONBLOCKING {
  ++periods_;
  std::ranges::fill(output, 0.0F);
  State seen = State::admitted;
  if (fault() != nullptr || !state_.compare_exchange_strong(seen, State::playing)) return;
  if (wiring_.output.transport == Transport::timer || keeps_pace(time)) {
    take_input(input, time);
    const bool xrun = dropped_out_.exchange(false) && time >= next_dropout_s_;
    if (xrun)
      next_dropout_s_ =
          time + static_cast<double>(output_latency_ + 3 * format_.block) / format_.rate;
    callback_->run_period(format_.block, speakers_, time, xrun, inputs_);
    copy_channels(speakers_, output, format_.block);
  }
  state_ = State::admitted;
}

void Driver::take_input(std::span<const float> input, double time) {
  if (!follower_) {
    copy_channels(input, inputs_, format_.block);
    return;
  }
  const DriftFollower::Flow flow = follower_->pull(inputs_, time);
  if (flow != DriftFollower::Flow::steady) report_dropout();
  if (flow == DriftFollower::Flow::stopped) fail("its input has stopped");
}

void Driver::hear(std::span<const float> input, std::size_t width,
                  double time) noexcept SYRINX_NONBLOCKING {
  if (follower_) follower_->push(input, width, time);
}

void Driver::skip_heard() {
  if (follower_) follower_->start_afresh();
}

bool Driver::keeps_pace(double time) {
  using enum PaceMonitor::Pace;
  const auto seconds = [this](std::size_t frames) {
    return static_cast<double>(frames) / format_.rate;
  };
  const std::size_t held = queue_frames_ > 0 ? queue_frames_ : output_latency_frames();
  const PaceMonitor::Pace pace =
      pace_.on_period(time, seconds(format_.block), seconds(std::max(held, 2 * format_.block)));
  if (pace != steady) report_dropout();
  if (pace == runaway) fail("it asks for sound far faster than it could play it");
  return pace == steady || pace == dropout;
}

void Driver::set_latency(std::size_t output_frames, std::size_t input_frames) {
  output_latency_ = output_frames;
  input_latency_ = input_frames + (follower_ ? follower_->delay_frames() : 0);
}

void Driver::fail(const char* reason) {
  const char* none = nullptr;
  fault_.compare_exchange_strong(none, reason);
}

}  // namespace syrinx
