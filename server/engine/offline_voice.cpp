#include "server/engine/offline_voice.hpp"

#include "protocol/bad_input.hpp"

namespace syrinx {

OfflineVoice::OfflineVoice(const VoiceSettings& settings, float input_rate, int output_rate,
                           const Kernels& kernels, OfflineSetup attendance)
    : settings_(settings),
      mapping_{.output_frames = static_cast<double>(output_rate), .input_frames = input_rate},
      transducer_(settings.sensing()),
      attendance_(std::move(attendance)),
      engine_({.rate = output_rate}, *this, kernels) {
  const bool keeps_past =
      attendance_.experiment != nullptr && attendance_.experiment->config().delays();
  if (keeps_past || settings.delay_ms > 0) delay_line_.resize(delay_line_size(output_rate));
  engine_.submit({0, command::Open{settings, attendance_.experiment, delay_line_, keeps_past,
                                   attendance_.record != nullptr}});
  engine_.submit({0, command::Subscribe{true}});
}

// NOLINTNEXTLINE(bugprone-exception-escape): a Command always holds a value
OfflineVoice::~OfflineVoice() { engine_.submit({0, command::Close{}}); }

std::span<const float> OfflineVoice::render(const Signal& block) {
  GestureRun run = transducer_.convert(block, position_);
  if (!run.gestures.empty()) {
    auto gestures = std::make_unique<GestureBlock>(std::move(run), mapping_);
    engine_.submit({0, command::Play{gestures.release()}});
  }
  advance(static_cast<Position>(block.frames()));
  return sound_;
}

void OfflineVoice::bridge(Position frames) { advance(frames); }

void OfflineVoice::change(Assignment assignment) {
  settings_.apply(assignment);
  transducer_.tune(settings_.sensing());
  if (settings_.delay_ms > 0 && delay_line_.empty()) {
    delay_line_.resize(delay_line_size(mapping_.output_frames));
    engine_.submit({0, command::Lend{delay_line_}});
  }
  engine_.submit({0, command::Change{assignment}});
}

void OfflineVoice::watch(Watcher watcher) {
  const bool on = watcher != nullptr;
  if (on != (watcher_ != nullptr)) engine_.submit({0, command::Watch{on}});
  watcher_ = std::move(watcher);
}

void OfflineVoice::advance(Position frames) {
  sound_.clear();
  position_ += frames;
  engine_.render(mapping_.start_of(position_) - engine_.now());
}

void OfflineVoice::on_audio(Slot /*voice*/, Feed feed, Frame first,
                            std::span<const float> samples) {
  if (feed == Feed::record)
    attendance_.record(first, samples);
  else if (feed == Feed::subscribers)
    sound_.insert(sound_.end(), samples.begin(), samples.end());
  else
    watcher_(feed, first, samples);
}

void OfflineVoice::on_event(Slot /*voice*/, const Event& event) {
  if (attendance_.on_event) attendance_.on_event(event);
}

void OfflineVoice::on_retired(Slot /*voice*/, GestureBlock* block) {
  const std::unique_ptr<GestureBlock> owned(block);
}

Rendering render_offline(const Signal& signal, const VoiceSettings& settings, int rate,
                         const Kernels& kernels) {
  constexpr std::size_t block_frames = 1024;
  if (signal.seconds() * rate > max_sound_samples)
    throw BadInput("expected at most {:.0f} s of sound, got {:.0f} s; are its times in seconds?",
                   max_sound_samples / rate, signal.seconds());
  OfflineVoice offline(settings, signal.rate, rate, kernels);
  std::vector<float> sound;
  sound.reserve(static_cast<std::size_t>(signal.seconds() * rate) + 1);
  for (std::size_t first = 0; first < signal.frames(); first += block_frames) {
    const std::span<const float> part = offline.render(signal.slice(first, block_frames));
    sound.insert(sound.end(), part.begin(), part.end());
  }
  return {std::move(sound), offline.take_clamps(), offline.advice()};
}

}  // namespace syrinx
