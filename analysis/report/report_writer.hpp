// Puts each experiment's part into the report's page, with its figures and its rows of the tables.
#pragma once

#include <fmt/ranges.h>

#include <set>

#include "analysis/report/report_folder.hpp"
#include "analysis/report/report_tables.hpp"

namespace syrinx {

class ReportWriter {
 public:
  ReportWriter(Path folder, std::vector<std::string>& damage)
      : folder_(std::move(folder)), damage_(damage) {}

  void add(const std::string& name, const RecordedExperiment& experiment,
           const ExperimentSummary& summary, ExperimentResult& result);
  /// Only those that the page before this one shows: any other file there is the user's.
  void remove_old_figures() const;

  ReportPage page{"Syrinx report"};
  std::string days_csv = fmt::format("bird,label,trigger,of,{},experiment,context\n",
                                     fmt::join(pitch_rows({}).front(), ","));
  std::string measures_csv =
      fmt::format("bird,experiment,measure,unit,label,next,trigger,context,{}\n",
                  fmt::join(measure_rows({}).front(), ","));

 private:
  /// As it stands in a figure's title and its file's name.
  static std::string part_of(const std::string& label, const std::string& context, bool is_target);
  [[nodiscard]] std::string title_of(const std::string& part, std::string_view what) const;
  /// One, or the chances at one branch point.
  void add_measures(std::span<const MeasureCourse> courses, const ExperimentSummary& summary,
                    ExperimentResult& result);
  void add_order(const ExperimentSummary& summary, ExperimentResult& result);
  void add_after_effects(const ExperimentSummary& summary, ExperimentResult& result);
  PitchCourse add_pitch(const RecordedExperiment& experiment, const ExperimentSummary& summary,
                        const SyllableKey& key, const SyllableSummary& syllable);
  void add_target(const ExperimentSummary& summary, const SyllableKey& key,
                  const SyllableSummary& syllable, const PitchCourse& course);
  void add_to_csv(const RecordedExperiment& experiment, const SyllableKey& key, const char* of,
                  const PitchCourse& course);
  /// Its file's name is safe on any system, even one that takes a for A.
  void add_figure(const std::string& name, const std::string& svg, std::string_view caption,
                  bool is_wide = false);

  Path folder_;
  std::vector<std::string>& damage_;
  std::string name_, stem_;  ///< Of the experiment in hand.
  std::set<std::string> files_;
};

}  // namespace syrinx
