// All that comes out of an engine, but for the loudspeakers' samples.
#pragma once

#include <cstdint>
#include <span>

#include "server/engine/event.hpp"
#include "server/engine/input_block.hpp"

namespace syrinx {

/// A voice's number within its engine.
using Slot = std::uint32_t;

/// What a run of samples is, and whom it is for.
enum class Feed : std::uint8_t {
  subscribers,   ///< The voice's sound, or the input that it monitors.
  record,        ///< The voice's sound.
  card_input,    ///< The inputs that drive a recorded or watched voice, as frames of all four raw
                 ///< channels.
  card_sound,    ///< In place of that, a microphone that is its only input.
  direct_input,  ///< What a recorded voice's direct path takes in, at the engine's rate.
  loop,          ///< Of a voice with an experiment, frames of its sound and its microphone's.
  watched_sound,
  watched_gesture  ///< One Gesture a tile, ahead of any alteration.
};

/// An engine calls it from within `submit` and `render`, and so perhaps on the integrator thread.
/// LiveEngine passes the calls on to another sink, on another thread.
class EngineSink {
 public:
  virtual ~EngineSink() = default;

  virtual void on_audio(Slot /*voice*/, Feed /*feed*/, Frame /*first*/,
                        std::span<const float> /*samples*/) {}
  virtual void on_event(Slot /*voice*/, const Event& /*event*/) {}
  /// The engine has done with the block.
  virtual void on_retired(Slot /*voice*/, InputBlock* /*block*/) {}
  /// The voice has faded, and its slot is free.
  virtual void on_closed(Slot /*voice*/) {}
};

}  // namespace syrinx
