// Writes the report of some records: its tables, its figures and the page that holds them.
#pragma once

#include "analysis/report/bird_summary.hpp"

namespace syrinx {

struct BirdResult {
  std::string name;
  std::size_t days;
  std::int64_t renditions, trials;
  std::vector<std::pair<SyllableKey, PitchCourse>> targets{};
  std::vector<std::string> caveats{};
};

/// Throws BadInput.
std::vector<BirdResult> write_report(std::span<const Path> records, const Path& folder,
                                     std::vector<std::string>& damage);

/// In sentences: where it ended, and how fast it moved.
std::string describe_course(const PitchCourse& course);

}  // namespace syrinx
