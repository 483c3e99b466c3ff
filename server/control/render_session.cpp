#include "server/control/render_session.hpp"

#include <cmath>

#include "protocol/bad_input.hpp"

namespace syrinx {

RenderClock::Answer RenderClock::render(const request::Block& block, const VoiceSettings& settings,
                                        const std::function<OfflineSetup()>& attend,
                                        Watcher watcher) {
  const Signal& signal = block.signal;
  const auto frames = static_cast<Position>(signal.frames());
  Position first = block.index ? unwrap_index(*block.index, expected_) : expected_;
  Answer answer{};

  const bool jumped = static_cast<double>(std::abs(first - expected_)) > signal.rate;
  if (!offline_ || signal.rate != input_rate_ || jumped ||
      (block.index == 0 && first < expected_)) {
    answer.started = true;
    offline_.reset();
    offline_ = std::make_unique<OfflineVoice>(settings, signal.rate, output_rate_,
                                              supported_kernels().front(), attend());
    input_rate_ = signal.rate;
    origin_ = expected_ = first = block.index.value_or(0);
    first_frame_ =
        FrameMapping{0, 0, static_cast<double>(output_rate_), input_rate_}.start_of(first);
  }
  if (first + frames <= expected_) {
    throw BadInput("expected index {}, got {}: those frames have been rendered or bridged already",
                   wrap_index(expected_), wrap_index(first));
  }
  offline_->watch(std::move(watcher));
  if (first > expected_) {
    answer.lost = first - expected_;
    offline_->bridge(answer.lost);
  }

  answer.position = first - origin_;
  answer.own_first = offline_->frames_out();
  answer.first = first_frame_ + answer.own_first;
  answer.sound = first >= expected_ ? offline_->render(signal)
                                    : offline_->render(signal.slice(expected_ - first, frames));
  answer.clamps = offline_->take_clamps();
  answer.advice = offline_->advice();
  expected_ = first + frames;
  return answer;
}

void RenderClock::trigger() {
  if (offline_) offline_->trigger();
}

void RenderClock::change(Assignment assignment) {
  if (offline_) offline_->change(assignment);
}

}  // namespace syrinx
