// Notices a bird whose every rendition meets a pitch rule. It cannot learn what it never escapes.
#pragma once

#include <map>
#include <string>

#include "server/experiment/trial_event.hpp"

namespace syrinx {

/// Not for the integrator thread.
class EscapeWatch {
 public:
  /// At a hit rate of 70%, chance makes such a run once in 150000 renditions.
  static constexpr std::int64_t too_many = 30;

  /// True when the run reaches another multiple of `too_many`.
  bool add(const event::Measured& measured) {
    if (measured.threshold_hz == 0) return false;
    std::int64_t& run = runs_[measured.trigger];
    run = measured.met ? run + 1 : 0;
    return run > 0 && run % too_many == 0;
  }

  /// Empty while the bird escapes.
  [[nodiscard]] std::string warning() const {
    std::int64_t longest = 0;
    for (const auto& [trigger, run] : runs_) longest = std::max(longest, run);
    if (longest < too_many) return "";
    return std::to_string(longest) +
           " renditions running have met the pitch rule, so the bird has no way to escape; check "
           "the threshold";
  }

 private:
  std::map<int, std::int64_t> runs_;
};

}  // namespace syrinx
