// A sender's blocks of sound as one signal at the engine's rate: the jitter buffer.
#pragma once

#include <optional>

#include "server/dsp/loss_concealer.hpp"
#include "server/dsp/sinc.hpp"
#include "server/engine/engine_sink.hpp"
#include "server/engine/input_block.hpp"

namespace syrinx {

/// Each block says where it belongs on the engine's clock. Gestures can be stretched to get there,
/// but sound would change in pitch. So it is read at most 0.87 cent fast or slow, and an error too
/// large for that is crossfaded away. All but the constructor is real-time safe.
class StreamedSound {
 public:
  /// `from_silence` says that nothing has sounded before, so that a first block needs no fade.
  StreamedSound(Slot slot, double rate, EngineSink& sink, bool from_silence);

  /// Borrows the block until it tells the sink otherwise. Blocks may come in any order.
  void insert(InputBlock* block);
  void give_back_blocks();

  /// Frames must follow one another.
  float next(Frame frame);
  /// Of the resampling, in frames.
  [[nodiscard]] double delay() const;

 private:
  using Interpolator = Sinc<12>;

  void begin_take(Frame frame);
  void steer(Frame frame);
  void seek(double position);
  float pull(Frame frame);
  void retire_first();

  const Interpolator& sinc_ = Interpolator::instance();
  Slot slot_;
  double rate_;
  EngineSink* sink_;
  bool from_silence_;

  InputBlock* first_ = nullptr;  ///< In order of take and position.
  InputBlock* final_ = nullptr;
  std::optional<std::uint64_t> take_;
  Frame next_take_at_ = never;

  double input_rate_ = 0;
  double step_ = 0;   ///< Input samples a frame.
  double width_ = 1;  ///< Of the kernel, which is widened to take a higher rate down.
  std::size_t taps_ = Interpolator::taps;
  Position next_ = 0;  ///< The input sample to be taken next.
  double phase_ = 0;   ///< How far the reading is past the one before that.
  std::int64_t concealed_ = 0;
  LossConcealer concealer_;
  SampleHistory samples_;
};

}  // namespace syrinx
