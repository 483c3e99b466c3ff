// One life of a voice, on its way to the record. It does no I/O.
#pragma once

#include <functional>
#include <span>

#include "server/record/entry.hpp"

namespace syrinx {

class RunRecorder {
 public:
  using Clock = std::function<WallTime(Frame)>;

  /// The sink must outlive it.
  RunRecorder(RecordSink& record_sink, RunId id, entry::Begin begin, Clock clock);
  RunRecorder(const RunRecorder&) = delete;
  RunRecorder& operator=(const RunRecorder&) = delete;
  ~RunRecorder();

  void tell(const Event& event);
  void play(Frame first, std::span<const float> samples);
  void hear(entry::Input input);
  /// Frames of all four raw channels, of which those that its settings name are kept.
  void hear_card(Frame first, std::span<const float> frames);
  void remark(entry::Remark remark);

  /// One past the last frame that was played.
  [[nodiscard]] Frame now() const { return audio_.first + std::ssize(audio_.samples); }

 private:
  void pass_on();

  RecordSink& record_sink_;
  RunId id_;
  int rate_;
  Clock clock_;
  VoiceSettings settings_;  ///< As the engine has them.
  // The engine works in small tiles, which are gathered here into fewer entries.
  entry::Audio audio_{};
  std::optional<entry::Input> input_;
};

}  // namespace syrinx
