// What a bird does while a trial lasts, for each alteration beside the catch trials. Both are drawn
// at random from the same moments, so their difference is the alteration's effect.
#pragma once

#include "analysis/report/pitch_course.hpp"
#include "analysis/report/record_scan.hpp"

namespace syrinx {

struct TrialEffect {
  std::string alteration;  ///< In words.
  std::size_t trials, catch_trials;
  // Each has no mean if it could not be measured.
  Estimate cents{}, interval_ms{}, syllables{};
};

class TrialEffects {
 public:
  void add(const ScannedRendition& sung);
  /// A trial's pitch is that of its renditions in all of these.
  [[nodiscard]] std::vector<TrialEffect> effects(std::span<const PitchCourse> courses) const;

 private:
  struct SungInTrial {
    std::size_t alteration;  ///< Its place in `alterations_`.
    double first_s, last_s;
    int count;
    bool is_masked;
  };

  std::vector<std::string> alterations_{""};  ///< The first is the catch trials'.
  std::map<std::int64_t, SungInTrial> trials_;
};

}  // namespace syrinx
