// What an engine says that it did, and at which frame. These suffice to do it all again.
#pragma once

#include <variant>

#include "server/dsp/howl_detector.hpp"
#include "server/dsp/tract_shape.hpp"
#include "server/engine/settings.hpp"
#include "server/experiment/trial_event.hpp"

namespace syrinx {
namespace event {

/// Of every voice, so that everyone can agree on its settings.
struct Changed {
  Assignment assignment;
};

/// A prosthesis starts its motif, or stops. It is told ahead of its frame.
struct MotifTurn {
  bool sings;
};

// Of a voice on the direct path.
/// From its input to its output, with no `delay_ms`. It is told at each change.
struct DirectDelay {
  double ms;
};
struct Howl {
  HowlStage stage;
  double cut_db;  ///< What is taken off the voice from here on, unless it is silenced.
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
/// A `trigger` came during a trial or its refractory period, or after the last phase.
struct TriggerIgnored {};
struct Closing {};

}  // namespace event

struct Event {
  Frame at = 0;
  std::variant<event::Opened, event::Changed, event::Steered, event::Closing, event::Measured,
               event::TrialBegan, event::TrialEnded, event::TriggerIgnored, event::PhaseBegan,
               event::Advanced, event::DirectDelay, event::Howl, event::MotifTurn, event::Shaped>
      what;
};

}  // namespace syrinx
