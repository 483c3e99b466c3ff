// Notices an experiment that cannot work: a bird whose every rendition meets a pitch rule cannot
// learn to escape, and nor can one that does not hear its trials.
#pragma once

#include <map>
#include <string>
#include <utility>

#include "server/experiment/trial_event.hpp"

namespace syrinx {

/// Not for the integrator thread. Each `add` returns whether the warning is due to be given.
class ExperimentWatch {
 public:
  bool add(const event::Rendition& rendition) {
    if (rendition.threshold_hz == 0) return false;
    std::int64_t& run = runs_[rendition.trigger];
    run = rendition.met ? run + 1 : 0;
    return run > 0 && run % too_many == 0;
  }

  bool add(const event::Trial& trial) {
    return trial.acts() && std::exchange(unheard_, trial.unheard) != trial.unheard &&
           unheard_ != Unheard::no;
  }

  /// Empty while all is well.
  [[nodiscard]] std::string warning() const {
    if (unheard_ != Unheard::no)
      return "its trials are not heard, and count as no hits: " + std::string(reason_for(unheard_));
    std::int64_t longest = 0;
    for (const auto& [trigger, run] : runs_) longest = std::max(longest, run);
    if (longest < too_many) return "";
    return std::to_string(longest) +
           " renditions running have met the pitch rule, so the bird has no way to escape; check "
           "the threshold";
  }

 private:
  /// At a hit rate of 70%, chance makes such a run once in 150000 renditions.
  static constexpr std::int64_t too_many = 30;

  std::map<int, std::int64_t> runs_;
  Unheard unheard_ = Unheard::no;
};

}  // namespace syrinx
