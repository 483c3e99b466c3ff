// What an engine says that it did, and at which frame. These suffice to do it all again.
#pragma once

#include <variant>

#include "server/engine/settings.hpp"
#include "server/experiment/trial_event.hpp"

namespace syrinx {
namespace event {

/// Of every voice, so that everyone can agree on its settings.
struct Changed {
  Assignment assignment;
};

// Of a voice that is recorded.
struct Opened {};
/// The gestures from here on, ahead of any alteration.
struct Steered {
  Ramp ramp;
};
/// A `trigger` came during a trial or its refractory period, or after the last phase.
struct TriggerIgnored {};
struct Closing {};

}  // namespace event

struct Event {
  Frame at = 0;
  std::variant<event::Opened, event::Changed, event::Steered, event::Closing, event::Measured,
               event::TrialBegan, event::TrialEnded, event::TriggerIgnored, event::PhaseBegan,
               event::Advanced>
      what;
};

}  // namespace syrinx
