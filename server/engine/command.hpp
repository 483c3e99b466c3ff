// All that goes into an engine. A command is a plain value, and can cross a lock-free queue.
#pragma once

#include <variant>

#include "server/engine/gesture_block.hpp"
#include "server/engine/listener.hpp"
#include "server/engine/settings.hpp"
#include "server/gesture/transducer.hpp"

namespace syrinx {
namespace command {

/// Comes first for each use of a slot.
struct Open {
  VoiceSettings settings;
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
/// Starts or stops Listener::on_audio for the voice.
struct Listen {
  bool on;
};
/// Comes last, but for another Close. Listener::on_closed follows, once, when the voice has faded.
struct Close {};

}  // namespace command

struct Command {
  Slot voice = 0;
  std::variant<command::Close, command::Open, command::Change, command::Hold, command::Play,
               command::Listen>
      action;
  Frame at = 0;  ///< The frame at which it takes effect; one in the past means now.
};

}  // namespace syrinx
