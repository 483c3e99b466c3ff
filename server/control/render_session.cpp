#include "server/control/render_session.hpp"

#include <cmath>

#include "protocol/bad_input.hpp"

namespace syrinx {

RenderResult RenderSession::render(const request::Block& block, const VoiceSettings& settings,
                                   bool watched) {
  const Signal& signal = block.signal;
  const auto frames = static_cast<Position>(signal.frames());
  Position first = block.position_near(expected_);
  RenderResult result;

  const bool jumped = static_cast<double>(std::abs(first - expected_)) > signal.rate;
  if (!voice_ || signal.rate != input_rate_ || jumped || (block.index == 0 && first < expected_)) {
    result.started = true;
    end();
    input_rate_ = signal.rate;
    expected_ = first = block.index.value_or(0);
    OfflineSetup setup = prepare_();
    setup.first_position = first;
    voice_ = std::make_unique<OfflineVoice>(settings, signal.rate, output_rate_,
                                            supported_kernels().front(), setup);
  }
  if (first + frames <= expected_) {
    throw BadInput("expected index {}, got {}: those frames have been rendered or bridged already",
                   wrap_index(expected_), wrap_index(first));
  }
  // A timetagged change reaches it here, when its time has come.
  for (const Assignment change : changes_between(voice_->settings(), settings))
    voice_->change(change);
  voice_->watch(watched);
  if (first > expected_) {
    result.lost = first - expected_;
    voice_->bridge(result.lost);
  }

  result.position = first;
  result.first = voice_->frames_out();
  result.sound = first >= expected_ ? voice_->render(signal)
                                    : voice_->render(signal.slice(expected_ - first, frames));
  result.faults = {voice_->take_clamps(), voice_->advice()};
  for (const float sample : result.sound) level_ = std::max(level_, std::abs(sample));
  expected_ = first + frames;
  return result;
}

std::optional<double> RenderSession::position_at(Frame frame) const {
  if (input_rate_ == 0) return std::nullopt;
  return static_cast<double>(frame) * input_rate_ / output_rate_;
}

void RenderSession::trigger() {
  if (voice_) voice_->trigger();
}

void RenderSession::change(Assignment assignment) {
  if (voice_) voice_->change(assignment);
}

}  // namespace syrinx
