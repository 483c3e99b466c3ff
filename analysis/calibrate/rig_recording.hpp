// A rig's recording, read through as often as need be, so that a long one is never held.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "analysis/measure/sound_reader.hpp"
#include "server/inputs/signal_reader.hpp"
#include "server/sound_files/resampler.hpp"

namespace syrinx {

class RigRecording {
 public:
  using Open = std::function<std::unique_ptr<SignalReader>()>;

  /// Reads `first` to its end, and `again` for each later pass. Throws BadInput, as any pass can.
  RigRecording(SignalReader& first, Open again);
  RigRecording(Signal whole);

  [[nodiscard]] const Layout& layout() const { return form_.layout; }
  [[nodiscard]] float rate() const { return form_.rate; }
  [[nodiscard]] double seconds() const { return static_cast<double>(frames_) / form_.rate; }
  [[nodiscard]] std::unique_ptr<SignalReader> open() const { return open_(); }

  void each_block(const std::function<void(const Signal&)>& take) const;
  /// Up to `count` frames of one channel.
  [[nodiscard]] std::vector<float> excerpt(Channel channel, std::size_t first,
                                           std::size_t count) const;

 private:
  Signal form_;  ///< With no samples.
  std::size_t frames_ = 0;
  Open open_;
};

/// Its `sound` channel. The recording must outlive it.
class RigSound final : public SoundReader {
 public:
  explicit RigSound(const RigRecording& recording) : recording_(recording) {}

  void rewind() override { pass_.reset(); }
  std::span<const float> read() override;

 private:
  struct Pass {
    std::unique_ptr<SignalReader> reader;
    Resampler resampler;
    std::vector<float> block{};
    bool ended = false;
  };

  const RigRecording& recording_;
  std::optional<Pass> pass_;
};

/// What a voice makes of it, under this layout. The recording must outlive it.
class RigCopy final : public SoundReader {
 public:
  RigCopy(const RigRecording& recording, Layout layout, const VoiceSettings& voice)
      : recording_(recording), layout_(std::move(layout)), voice_(voice) {}

  void rewind() override { reader_.reset(); }
  std::span<const float> read() override;

 private:
  const RigRecording& recording_;
  Layout layout_;
  VoiceSettings voice_;
  std::unique_ptr<SignalReader> reader_;
  std::unique_ptr<OfflineVoice> offline_;
};

}  // namespace syrinx
