// Holds pitches against a trigger's rule: a fixed threshold, or a percentile of the last ones.
#pragma once

#include <optional>
#include <vector>

#include "server/experiment/trigger.hpp"

namespace syrinx {

/// All but the constructor is real-time safe.
class PitchThreshold {
 public:
  struct Verdict {
    bool met = false;
    double threshold_hz = 0;  ///< 0 where there is none.
  };

  PitchThreshold(const Trigger& trigger, const PitchMemory& memory);

  /// With no pitch rule, every pitch meets it.
  Verdict judge(double hz);
  void remember(double hz);

 private:
  std::optional<double> threshold_hz(const Trigger::PitchRule& rule);

  std::optional<Trigger::PitchRule> rule_;
  std::vector<float> pitches_, sorted_;  ///< A ring, and room to work in.
  std::size_t measured_ = 0;
  double held_hz_;
};

}  // namespace syrinx
