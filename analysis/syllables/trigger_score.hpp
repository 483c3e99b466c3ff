// How well a detector's triggers agree with labels.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "analysis/syllables/label.hpp"
#include "server/experiment/syllable_detector.hpp"

namespace syrinx {

struct KindScore {
  /// NaN with no hit.
  [[nodiscard]] double median_ms() const;
  [[nodiscard]] double deviation_ms() const;

  std::size_t renditions = 0, false_triggers = 0;
  std::vector<double> after_ms{};  ///< From the onset, for each hit.
};

struct TriggerTime {
  std::string label;
  double time_s;
};

/// What a detector's hits are called, and when they came.
std::vector<TriggerTime> trigger_times(const DetectorRun& run, const DetectorModel& model,
                                       double rate);

/// The syllable that is being sung at that time, or that has just ended; or null.
const Label* label_at(const Labels& labels, double time_s);

/// Adds one song. A trigger in a sound of no kind counts for nothing.
void score_triggers(const Labels& labels, std::span<const TriggerTime> triggers,
                    std::map<std::string, KindScore>& scores);

}  // namespace syrinx
