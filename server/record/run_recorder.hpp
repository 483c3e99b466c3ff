// One life of a voice, on its way to the record. It does no I/O.
#pragma once

#include <functional>
#include <span>

#include "server/engine/engine_sink.hpp"
#include "server/record/entry.hpp"

namespace syrinx {

class RunRecorder {
 public:
  /// What a frame is on the wall clock, and on the sender's if there is one.
  struct Clocks {
    std::function<WallTime(Frame)> time;
    std::function<std::optional<Position>(Frame)> position{};
  };

  /// The sink must outlive it.
  RunRecorder(RecordSink& record_sink, RunId id, entry::Begin begin, Clocks clocks);
  RunRecorder(const RunRecorder&) = delete;
  RunRecorder& operator=(const RunRecorder&) = delete;
  ~RunRecorder();

  void add_event(const Event& event);
  void add_sound(Frame first, std::span<const float> samples);
  void add_input(entry::Input input);
  /// Any of an engine's, of which it keeps the sound and the inputs.
  void add_feed(Feed feed, Frame first, std::span<const float> samples);
  /// By default at its latest frame, and at the sender's position there.
  void log(LogEvent event, std::optional<Frame> at = {}, std::optional<double> position = {});

  [[nodiscard]] int rate() const { return rate_; }
  /// One past the last frame that was played.
  [[nodiscard]] Frame now() const { return audio_.first + std::ssize(audio_.samples); }

 private:
  void add_direct_input(Frame first, std::span<const float> samples);
  void pass_on();

  RecordSink& record_sink_;
  RunId id_;
  int rate_;
  Clocks clocks_;
  VoiceSettings settings_;  ///< As the engine has them.
  // The engine works in small tiles, which are gathered here into fewer entries.
  entry::Audio audio_{}, direct_input_{0, {}, true};
  std::optional<entry::Input> input_;
};

}  // namespace syrinx
