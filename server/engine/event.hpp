// What an engine says that it did, and at which frame. These suffice to do it all again.
#pragma once

#include <cstdint>
#include <variant>

#include "server/engine/settings.hpp"
#include "server/experiment/experiment_config.hpp"

namespace syrinx {
namespace event {

// Of a voice that is recorded.
struct Opened {};
struct Changed {
  Assignment assignment;
};
/// The gestures from here on, ahead of any alteration.
struct Steered {
  Ramp ramp;
};
struct Closing {};

// Of a voice with an experiment.

/// What the trigger saw when it decided.
struct Detection {
  std::int64_t bout = 0, syllable = 0;
  double hz = 0;            ///< 0 in silence.
  double threshold_hz = 0;  ///< 0 where there is none.
};
/// A pitch that was held against its rule.
struct Measured : Detection {
  bool met = false;
};
struct TrialBegan : Detection {
  std::int64_t trial = 0;  ///< Counting from 1.
  std::size_t phase = 0;
  double strength = 0;
  bool is_catch = false;
  Alteration added;
};
struct TrialEnded {
  std::int64_t trial;
  double limited_db = 0;  ///< The most that the voice's ceiling took off during it.
};
/// A `trigger` came during a trial or its refractory period, or after the last phase.
struct TriggerIgnored {};
struct PhaseBegan {
  std::size_t phase;
};
/// After each trial's start, and twice a second.
struct Advanced {
  ExperimentProgress progress;
};

}  // namespace event

struct Event {
  Frame at = 0;
  std::variant<event::Opened, event::Changed, event::Steered, event::Closing, event::Measured,
               event::TrialBegan, event::TrialEnded, event::TriggerIgnored, event::PhaseBegan,
               event::Advanced>
      what;
};

}  // namespace syrinx
