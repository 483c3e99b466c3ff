// All that goes into an engine. A command is a small plain value, and can cross a lock-free queue.
#pragma once

#include <optional>
#include <span>
#include <variant>

#include "server/engine/engine_sink.hpp"
#include "server/engine/input_block.hpp"
#include "server/engine/settings.hpp"
#include "server/experiment/own_sound.hpp"
#include "server/gesture/transducer.hpp"

namespace syrinx {

class DirectSource;
class Experiment;
inline constexpr int present_sound_edition = 1;

struct Score;

/// What a voice begins with.
struct VoiceSetup {
  [[nodiscard]] bool runs_direct() const { return takes_sound || settings.is_direct(); }

  VoiceSettings settings{};
  /// Borrowed until the voice has closed, as are the line and the source.
  Experiment* experiment = nullptr;
  bool recorded = false;  ///< Whether the sink is told all that the voice does.
  Gesture held = first_held;
  std::span<float> delay_line{};
  bool keeps_past = false;  ///< Whether the line is filled before any delay is set.
  bool steered = false;     ///< Whether Steer takes the place of Hold and Play.
  DirectSource* direct = nullptr;
  bool takes_sound = false;  ///< Whether the direct source runs even while the model is heard.
  /// A record of format 1 is replayed as edition 0, whose noise is not rounded to 24 bits, whose
  /// breath is white, whose tract and ceiling do not glide, and whose limiter does not hold.
  int sound_edition = present_sound_edition;
};

namespace command {

/// Comes first for each use of a slot.
struct Open {
  const VoiceSetup* setup;  ///< Borrowed until this is obeyed.
};
struct Change {
  Assignment assignment;
};
struct Hold {
  GesturePatch patch;
};
struct HoldShape {
  std::size_t index;
  float value;
};
/// The block carries its own time, so this command's must be "now".
struct Play {
  InputBlock* block;
};
/// Starts or stops Feed::subscribers for the voice.
struct Subscribe {
  bool on;
};
/// Likewise for the feeds of a voice that is watched.
struct Watch {
  bool on;
};
/// Must come before a delay or the direct path can be set, unless Open brought what it needs.
struct Lend {
  std::span<float> delay_line{};
  DirectSource* direct = nullptr;
};
/// For an experiment whose trials are started from outside.
struct Trigger {};
/// One of its experiment's contexts is in force from now on; or with none, the scheduled one is.
struct Cue {
  std::optional<std::size_t> context;
};
/// What its experiment's LoopMeter has found.
struct SetLoop {
  Loop loop;
};
/// Until either closes, each trial of this voice that acts starts the generator of that
/// one, on the trial's first frame.
struct Link {
  Slot started;
};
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
struct Shape {
  TractShape shape;
};
struct Add {
  Alteration added;
};
struct Supply {
  std::span<const float> direct_input;  ///< From now on. Borrowed until it has been played.
};
struct PlayStimulus {
  std::span<const float> samples;  ///< Likewise.
  float gain;
};
struct CutStimulus {};
struct Howl {
  HowlStage stage;
};
/// Comes last, but for another Close. EngineSink::on_closed follows, once, when the voice has
/// faded.
struct Close {};

}  // namespace command

struct Command {
  Slot voice = 0;
  std::variant<command::Close, command::Open, command::Change, command::Hold, command::Play,
               command::Subscribe, command::Watch, command::Lend, command::Trigger, command::Link,
               command::Sing, command::Steer, command::Add, command::Supply, command::PlayStimulus,
               command::Howl, command::HoldShape, command::Shape, command::SetLoop, command::Cue,
               command::CutStimulus>
      action;
  Frame at = 0;  ///< The frame at which it takes effect; one in the past means now.
};

static_assert(sizeof(Command) <= 128, "the integrator thread copies thousands a period");

}  // namespace syrinx
