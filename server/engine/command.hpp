// All that goes into an engine. A command is a plain value, and can cross a lock-free queue.
#pragma once

#include <span>
#include <variant>

#include "server/engine/engine_sink.hpp"
#include "server/engine/gesture_block.hpp"
#include "server/engine/settings.hpp"
#include "server/gesture/transducer.hpp"

namespace syrinx {

class Experiment;
struct Score;

namespace command {

/// Comes first for each use of a slot.
struct Open {
  VoiceSettings settings;
  Experiment* experiment = nullptr;  ///< Borrowed for as long as the engine lasts, as is the line.
  std::span<float> delay_line{};
  bool keeps_past = false;  ///< Whether the line is filled before any delay is set.
  bool recorded = false;    ///< Whether the listener is told all that the voice does.
  bool steered = false;     ///< Whether Steer takes the place of Hold and Play.
  Gesture held = first_held;
};
struct Change {
  Assignment assignment;
};
struct Hold {
  GesturePatch patch;
};
/// The block carries its own time, so this command's must be "now".
struct Play {
  GestureBlock* block;
};
/// Starts or stops EngineSink::on_audio for the voice.
struct Subscribe {
  bool on;
};
/// Likewise for the feeds of a voice that is watched.
struct Watch {
  bool on;
};
/// Must come before a delay can be set, unless Open brought one.
struct Lend {
  std::span<float> delay_line;
};
/// For an experiment whose trials are started from outside.
struct Trigger {};
/// Starts a score or a generator, in the place of whatever the voice sings. With neither, it only
/// falls silent.
struct Sing {
  Pattern pattern;
  const Score* score = nullptr;  ///< Borrowed for as long as the engine lasts.
};
// These do again what a record says was done.
struct Steer {
  Ramp ramp;
};
struct Add {
  Alteration added;
};
/// Comes last, but for another Close. Listener::on_closed follows, once, when the voice has faded.
struct Close {};

}  // namespace command

struct Command {
  Slot voice = 0;
  std::variant<command::Close, command::Open, command::Change, command::Hold, command::Play,
               command::Subscribe, command::Watch, command::Lend, command::Trigger, command::Sing,
               command::Steer, command::Add>
      action;
  Frame at = 0;  ///< The frame at which it takes effect; one in the past means now.
};

}  // namespace syrinx
