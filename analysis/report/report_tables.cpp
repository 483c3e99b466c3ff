#include "analysis/report/report_tables.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>
#include "analysis/measure/statistics.hpp"

namespace syrinx {
namespace {

std::string fixed(double value, int digits) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, digits) : "";
}

std::string median_of(const std::vector<float>& values, int digits) {
  return values.empty() ? "" : fixed(quantile(values, 0.5), digits);
}

std::string with_interval(const Estimate& estimate) {
  if (std::isnan(estimate.mean)) return "not measured";
  const std::string mean = fmt::format("{:+.1f}", estimate.mean);
  return estimate.has_interval()
             ? fmt::format("{} ({:+.1f} to {:+.1f})", mean, estimate.low, estimate.high)
             : mean;
}

}  // namespace

ReportRows day_rows(const ExperimentSummary& summary) {
  ReportRows rows{{"date", "songs", "trials", "hits", "requests that started no trial", "noise (s)",
                   "noise level (dBFS RMS)", "recorded sounds (s)", "loop (ms)",
                   "in the microphone (dBFS RMS)"}};
  for (const auto& [date, day] : summary.days)
    rows.push_back({date_text(date), std::to_string(day.songs), std::to_string(day.trials),
                    std::to_string(day.hits), std::to_string(day.unanswered), fixed(day.noise_s, 2),
                    fixed(10 * std::log10(day.noise_energy / day.noise_s), 1),
                    fixed(day.stimulus_s, 2), median_of(day.loop_ms, 2),
                    median_of(day.heard_db, 1)});
  return rows;
}

ReportRows pitch_rows(const PitchCourse& course) {
  ReportRows rows{{"date", "phase", "renditions", "left_out", "bouts", "cents", "low_95", "high_95",
                   "low_no_drift", "high_no_drift", "why_none"}};
  for (const PitchCourse::Point& point : course.points)
    rows.push_back({date_text(point.day), std::string(name_of(point.phase.kind)),
                    std::to_string(point.renditions), std::to_string(point.left_out),
                    std::to_string(point.bouts), fixed(point.change.mean, 2),
                    fixed(point.change.low, 2), fixed(point.change.high, 2),
                    fixed(point.without_drift.low, 2), fixed(point.without_drift.high, 2),
                    std::string(point.why_none)});
  return rows;
}

ReportRows measure_rows(const MeasureCourse& course) {
  ReportRows rows{{"date", "phase", "of", "renditions", "left_out", "bouts", "mean", "mean_low_95",
                   "mean_high_95", "change", "low_95", "high_95", "low_no_drift", "high_no_drift",
                   "why_none"}};
  for (const DayCourse::Point& point : course.points) {
    ReportPage::Row& row = rows.emplace_back(
        ReportPage::Row{date_text(point.day), std::string(name_of(point.phase.kind)),
                        std::string(point.of), std::to_string(point.renditions),
                        std::to_string(point.left_out), std::to_string(point.bouts)});
    for (const double value :
         {point.own.mean, point.own.low, point.own.high, point.change.mean, point.change.low,
          point.change.high, point.without_drift.low, point.without_drift.high})
      row.push_back(fixed(value, 2));
    row.emplace_back(point.why_none);
  }
  return rows;
}

ReportRows after_effect_rows(std::span<const AfterEffect> effects) {
  ReportRows rows{{"target", "alteration", "trials", "catch trials", "syllable that was timed",
                   "its onset (ms)", "its pitch (cents)", "chance of coming next (points)"}};
  for (const AfterEffect& each : effects) {
    std::string chances;
    for (const auto& [label, chance] : each.chances)
      chances += fmt::format("{}{}: {}", chances.empty() ? "" : "; ", label, with_interval(chance));
    rows.push_back({each.target, each.alteration, std::to_string(each.trials),
                    std::to_string(each.catch_trials), each.timed, with_interval(each.delay_ms),
                    with_interval(each.cents),
                    chances.empty() ? "our own sound lay over it" : chances});
  }
  return rows;
}

ReportRows transition_rows(const SongOrder::Transitions& transitions) {
  // What is hidden is no fair sample, so it could move each probability by as much.
  constexpr double most_hidden_share = 0.02;
  std::set<std::string> labels;
  for (const auto& [from, after] : transitions) {
    for (const auto& [to, count] : after.counts) labels.insert(to);
  }
  ReportRows rows{{"from", "times"}};
  for (const std::string& to : labels) rows[0].push_back("to " + to);
  rows[0].emplace_back("under our sound");
  for (const auto& [from, after] : transitions) {
    std::int64_t times = 0;
    for (const auto& [to, count] : after.counts) times += count;
    const bool is_known =
        static_cast<double>(after.hidden) <= most_hidden_share * static_cast<double>(times);
    ReportPage::Row& row =
        rows.emplace_back(ReportPage::Row{from, std::to_string(times + after.hidden)});
    for (const std::string& to : labels)
      row.push_back(
          is_known && after.counts.contains(to)
              ? fixed(static_cast<double>(after.counts.at(to)) / static_cast<double>(times), 3)
              : "");
    row.emplace_back(is_known ? "" : "too many to tell");
  }
  return rows;
}

ReportRows effect_rows(std::span<const TrialEffect> effects) {
  ReportRows rows{{"alteration", "trials", "catch trials", "pitch (cents)", "onset to onset (ms)",
                   "syllables in a trial"}};
  for (const TrialEffect& each : effects)
    rows.push_back({each.alteration, std::to_string(each.trials), std::to_string(each.catch_trials),
                    with_interval(each.cents), with_interval(each.interval_ms),
                    with_interval(each.syllables)});
  return rows;
}

}  // namespace syrinx
