// Writes the report of some records: its tables, its figures and the page that holds them.
#pragma once

#include "analysis/report/experiment_summary.hpp"

namespace syrinx {

struct ExperimentResult {
  std::string bird;
  int number;
  std::string why_new;
  std::vector<Date> days{};
  std::int64_t renditions = 0, trials = 0;
  std::vector<std::pair<SyllableKey, PitchCourse>> targets{};
  std::vector<TrialEffect> effects{};
  std::vector<std::string> caveats{};
  std::vector<MeasureCourse> measures{};  ///< Those that the page shows.
  std::vector<AfterEffect> after_effects{};
};

/// By bird, and then in the order in which they began. Throws BadInput.
std::vector<ExperimentResult> write_report(std::span<const RecordFiles> records, const Path& folder,
                                           std::vector<std::string>& damage,
                                           const std::string& only_bird = "");

}  // namespace syrinx
