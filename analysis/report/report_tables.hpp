// The tables of the report's page. Each has its headings in its first row.
#pragma once

#include "analysis/report/experiment_summary.hpp"
#include "analysis/report/report_page.hpp"

namespace syrinx {

using ReportRows = std::vector<ReportPage::Row>;

ReportRows day_rows(const ExperimentSummary& summary);
ReportRows pitch_rows(const PitchCourse& course);
ReportRows transition_rows(const SongOrder::Transitions& transitions);
ReportRows effect_rows(std::span<const TrialEffect> effects);
ReportRows measure_rows(const MeasureCourse& course);
ReportRows after_effect_rows(std::span<const AfterEffect> effects);

}  // namespace syrinx
