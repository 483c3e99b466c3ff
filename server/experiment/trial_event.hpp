// What an experiment says that it did.
#pragma once

#include <cstdint>
#include <variant>

#include "server/experiment/experiment_config.hpp"

namespace syrinx {
namespace event {

/// What the trigger saw when it decided.
struct Detection {
  std::int64_t bout = 0, syllable = 0;
  double hz = 0;            ///< 0 in silence.
  double threshold_hz = 0;  ///< 0 where there is none.
  int kind = -1;            ///< Its index in the detector, if one found it.
  float score = 0;
};
/// A pitch that was held against its rule; or any syllable that a detector found.
struct Measured : Detection {
  bool met = false;
  int trigger = 0;  ///< The index of the one that judged it, or −1 if none wanted it.
  Frame onset = 0;  ///< Of a detected syllable.
};
struct TrialBegan : Detection {
  std::int64_t trial = 0;  ///< Counting from 1.
  std::size_t phase = 0;
  double strength = 0;
  bool is_catch = false;
  Alteration added;
  int stimulus = -1;  ///< Its index in the experiment, if it plays one.
  float stimulus_gain = 0;
};
struct TrialEnded {
  std::int64_t trial;
  double limited_db = 0;  ///< The most that the voice's ceiling took off during it.
};
struct PhaseBegan {
  std::size_t phase;
};
/// After each trial's start, and twice a second.
struct Advanced {
  ExperimentProgress progress;
};

}  // namespace event

using TrialEvent = std::variant<event::Measured, event::TrialBegan, event::TrialEnded,
                                event::PhaseBegan, event::Advanced>;

/// The voice that an experiment runs on.
class TrialSink {
 public:
  virtual ~TrialSink() = default;
  virtual void on_trial_event(Frame at, const TrialEvent& event) = 0;
};

}  // namespace syrinx
