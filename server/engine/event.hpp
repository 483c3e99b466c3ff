// What an engine says that it did, and at which frame. These suffice to do it all again.
// server/record/log_line.cpp has each one's line in the log.
#pragma once

#include <type_traits>
#include <variant>

#include "server/dsp/howl_detector.hpp"
#include "server/dsp/microphone_guard.hpp"
#include "server/dsp/tract_shape.hpp"
#include "server/engine/settings.hpp"
#include "server/experiment/loop_meter.hpp"
#include "server/experiment/trial_event.hpp"

namespace syrinx {
namespace event {

/// Of every voice, so that everyone can agree on its settings.
struct Changed {
  Assignment assignment;
};

// A prosthesis's motif. These are told ahead of their frames.
struct MotifBegan {};
struct MotifEnded {};

// Of a voice on the direct path.
/// From its input to its output, with no `delay_ms`. It is told at each change.
struct DirectDelay {
  double ms;
  Frame input_frames = 0;  ///< The part of it that comes before Feed::direct_input.
};
struct Howl {
  HowlStage stage;
  double cut_db;  ///< What is taken off the voice from here on, unless it is silenced.
};
struct Microphone {
  MicrophoneFault fault;
};

/// Those on the card's inputs have failed, or come back.
struct Electrodes {
  std::string_view warning;  ///< Static, and empty while all is well.
};

// Of a voice that is recorded.
struct Opened {};
/// The gestures from here on, ahead of any alteration.
struct Steered {
  Ramp ramp;
};
/// The moving tract sets out for this shape.
struct Shaped {
  TractShape shape;
};
/// Whether what it plays reaches an ear from here on. At its opening it is taken to.
struct Outlet {
  Unheard unheard;
};
struct Closing {};

/// Something went wrong with the input or the card, and was made up for.
struct Fault {};
/// So many of the sender's frames were not there in time, and were bridged.
struct Gap : Fault {
  std::int64_t input_frames;
};
/// A block came after its first gesture was due.
struct LateBlock : Fault {
  Frame frames_late;
};
/// So many values were out of range.
struct Clamped : Fault {
  std::int64_t values;
};
/// The card dropped out just before this frame. It is of no voice.
struct Xrun : Fault {};
/// So many of the sender's samples of sound were not there, and were covered.
struct Concealed : Fault {
  std::int64_t input_frames;
};
/// Streamed sound was late, and has crossfaded to its place.
struct SoundJump : Fault {
  Frame frames_late;
};
/// A held gesture faded for want of messages.
struct HoldExpired : Fault {};
/// Too many commands were waiting, so one was obeyed early.
struct EarlyCommand : Fault {
  Frame frames_early;
};

}  // namespace event

/// A plain value, which can cross a lock-free queue.
struct Event {
  [[nodiscard]] bool is_fault() const {
    return std::visit([]<class What>(const What&) { return std::is_base_of_v<event::Fault, What>; },
                      what);
  }

  Frame at = 0;
  std::variant<event::Opened, event::Changed, event::Steered, event::Shaped, event::Closing,
               event::Rendition, event::Ignored, event::Trial, event::TrialEnded, event::TrialHeard,
               event::Microphone, event::TriggerIgnored, event::PhaseBegan, event::Advanced,
               event::Resting, event::Outlet, event::DirectDelay, event::Howl, event::Electrodes,
               event::MotifBegan, event::MotifEnded, event::Gap, event::LateBlock, event::Clamped,
               event::Xrun, event::Concealed, event::SoundJump, event::HoldExpired,
               event::EarlyCommand, event::StimulusCut, event::ContextBegan>
      what;
};

inline void tell_meter(LoopMeter& meter, const Event& event) {
  if (const auto* trial = std::get_if<event::Trial>(&event.what)) meter.add(event.at, *trial);
  if (std::holds_alternative<event::TrialEnded>(event.what)) meter.end_trial(event.at);
}

}  // namespace syrinx
