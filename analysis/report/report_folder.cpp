#include "analysis/report/report_folder.hpp"

#include <fmt/ranges.h>

#include "analysis/report/caveats.hpp"
#include "analysis/report/methods.hpp"
#include "analysis/report/report_writer.hpp"
#include "analysis/report/row_tables.hpp"

namespace syrinx {
namespace {

std::string heading_of(const ExperimentResult& result, std::span<const ExperimentResult> all) {
  if (std::ranges::count(all, result.bird, &ExperimentResult::bird) == 1) return result.bird;
  return fmt::format("{}, experiment {}", result.bird, result.number);
}

}  // namespace

std::vector<ExperimentResult> write_report(std::span<const RecordFiles> records, const Path& folder,
                                           std::vector<std::string>& damage,
                                           const std::string& only_bird) {
  RecordScan scan(damage, only_bird);
  make_folder(folder / "figures");
  ExperimentSummaries summaries;
  Caveats caveats;
  write_text(folder / "renditions.csv", [&](std::ostream& renditions) {
    write_text(folder / "trials.csv", [&](std::ostream& trials) {
      RowTables tables(renditions, trials);
      scan.read(records, std::array<RecordListener*, 3>{&tables, &summaries, &caveats});
    });
  });

  std::vector<const RecordedExperiment*> experiments;
  for (const RecordedExperiment& each : scan.experiments().all()) {
    if (!scan.experiments().is_misdated(each))
      experiments.push_back(&each);
    else
      damage.push_back(fmt::format(
          "{}: {} renditions are dated {}, far from all its others, so the computer's clock was "
          "wrong. They are experiment {} in the tables, and in no figure",
          each.bird, summaries.of(each).renditions, date_text(each.first.date()), each.number));
  }
  std::ranges::sort(experiments, {}, [](const RecordedExperiment* each) {
    return std::tie(each->bird, each->number);
  });
  std::vector<ExperimentResult> results;
  for (const RecordedExperiment* each : experiments) {
    const ExperimentSummary& summary = summaries.of(*each);
    const bool is_first = results.empty() || results.back().bird != each->bird;
    ExperimentResult& result = results.emplace_back(ExperimentResult{each->bird,
                                                                     each->number,
                                                                     is_first ? "" : each->why_new,
                                                                     {},
                                                                     summary.renditions,
                                                                     summary.trials});
    for (const auto& [date, day] : summary.days) result.days.push_back(date);
    result.caveats = caveats.of(*each);
  }

  ReportWriter writer(folder, damage);
  ReportPage& page = writer.page;
  page.paragraph(fmt::format(
      "Made by Syrinx {} from {} record{}. Days and times are those of {}. "
      "renditions.csv, trials.csv, days.csv and measures.csv, beside this page, have the values.",
      SYRINX_VERSION, records.size(), records.size() == 1 ? "" : "s", scan.zone_name()));
  if (results.empty()) page.paragraph("They hold no experiment.");
  for (std::size_t i = 0; i < results.size(); ++i)
    writer.add(heading_of(results[i], results), *experiments[i], summaries.of(*experiments[i]),
               results[i]);

  page.heading(2, "What could spoil the result");
  page.list(damage);
  for (const ExperimentResult& result : results) {
    page.heading(3, heading_of(result, results));
    if (result.caveats.empty())
      page.paragraph(
          "The records show no interruption, dropout, gap, limiting or change of settings.");
    page.list(result.caveats);
  }
  page.heading(2, "Methods");
  page.paragraph(
      "From each experiment's latest settings. Add the sound pressure in the cage, which the "
      "record cannot know.");
  for (std::size_t i = 0; i < results.size(); ++i) {
    page.heading(3, heading_of(results[i], results));
    page.paragraph(methods_paragraph(*experiments[i], summaries.of(*experiments[i])));
  }
  write_text(folder / "days.csv", [&](std::ostream& file) { file << writer.days_csv; });
  write_text(folder / "measures.csv", [&](std::ostream& file) { file << writer.measures_csv; });
  writer.remove_old_figures();
  write_text(folder / "report.html", [&](std::ostream& file) { file << page.html(); });
  return results;
}

}  // namespace syrinx
