#include "analysis/calibrate/rig_recording.hpp"

#include <algorithm>

namespace syrinx {
namespace {

class SignalSlices final : public SignalReader {
 public:
  explicit SignalSlices(std::shared_ptr<const Signal> signal) : signal_(std::move(signal)) {}

  Signal read() override {
    Signal block = signal_->slice(given_, 8192);
    given_ += block.frames();
    return block;
  }
  [[nodiscard]] double seconds() const override { return signal_->seconds(); }
  [[nodiscard]] std::vector<std::string> warnings() const override { return {}; }

 private:
  std::shared_ptr<const Signal> signal_;
  std::size_t given_ = 0;
};

}  // namespace

RigRecording::RigRecording(SignalReader& first, Open again)
    : form_(first.read()), frames_(form_.frames()), open_(std::move(again)) {
  form_.samples.clear();
  for (Signal block = first.read(); block.frames() > 0; block = first.read())
    frames_ += block.frames();
}

RigRecording::RigRecording(Signal whole)
    : form_{whole.layout, whole.rate, {}},
      frames_(whole.frames()),
      open_([held = std::make_shared<const Signal>(std::move(whole))] {
        return std::make_unique<SignalSlices>(held);
      }) {}

void RigRecording::each_block(const std::function<void(const Signal&)>& take) const {
  const std::unique_ptr<SignalReader> reader = open();
  for (Signal block = reader->read(); block.frames() > 0; block = reader->read()) take(block);
}

std::vector<float> RigRecording::excerpt(Channel channel, std::size_t first,
                                         std::size_t count) const {
  std::vector<float> samples;
  const std::unique_ptr<SignalReader> reader = open();
  for (Signal block = reader->read(); block.frames() > 0 && samples.size() < count;
       block = reader->read()) {
    const std::size_t passed = std::min(first, block.frames());
    first -= passed;
    std::ranges::copy(block.slice(passed, count - samples.size()).channel(channel),
                      std::back_inserter(samples));
  }
  return samples;
}

std::span<const float> RigSound::read() {
  if (!pass_) pass_.emplace(Pass{recording_.open(), {recording_.rate(), analysis_rate}});
  Pass& pass = *pass_;
  std::span<const float> sound;
  while (sound.empty() && !pass.ended) {
    pass.block = pass.reader->read().channel(Channel::sound);
    pass.ended = pass.block.empty();
    sound = pass.resampler(pass.block);
  }
  return sound;
}

std::span<const float> RigCopy::read() {
  if (!reader_) {
    reader_ = recording_.open();
    offline_ = std::make_unique<OfflineVoice>(voice_, recording_.rate(), analysis_rate);
  }
  for (Signal block = reader_->read(); block.frames() > 0; block = reader_->read()) {
    block.layout = layout_;
    if (const std::span<const float> sound = offline_->render(block); !sound.empty()) return sound;
  }
  return {};
}

}  // namespace syrinx
