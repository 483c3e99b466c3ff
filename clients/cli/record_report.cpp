// `report`: from records to tables, figures and a page.
#include "analysis/report/report_folder.hpp"
#include "clients/cli/commands.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

struct RecordReportOptions {
  std::vector<std::string> records;
  std::string output;
};

Json result_json(const Estimate& estimate) {
  return {{"mean", estimate.mean}, {"low", estimate.low}, {"high", estimate.high}};
}

Json result_json(const SyllableKey& key, const PitchCourse& course) {
  Json json{{"label", key.label},
            {"trigger", key.trigger},
            {"baseline_hz", course.baseline_hz},
            {"drifts", Json::array()}};
  if (!course.points.empty()) json["last_day_cents"] = result_json(course.points.back().cents);
  for (const auto& [phase, cents_a_day] : course.drifts)
    json["drifts"].push_back(
        {{"phase", phase.number}, {"kind", phase.kind}, {"cents_a_day", result_json(cents_a_day)}});
  return json;
}

Report run_report(const RecordReportOptions& options) {
  Report report;
  const std::vector<Path> records = records_by_time(options.records, report.warnings);
  report.json = {
      {"output", options.output}, {"records", records.size()}, {"birds", Json::object()}};
  for (const BirdResult& bird : write_report(records, options.output, report.warnings)) {
    Json& json = report.json["birds"][bird.name] = {{"days", bird.days},
                                                    {"renditions", bird.renditions},
                                                    {"trials", bird.trials},
                                                    {"targets", Json::array()},
                                                    {"caveats", bird.caveats}};
    report.line("{}: {} renditions and {} trials, on {} day{}", printable(bird.name),
                bird.renditions, bird.trials, bird.days, bird.days == 1 ? "" : "s");
    for (const auto& [key, course] : bird.targets) {
      json["targets"].push_back(result_json(key, course));
      report.line("  {}. {}", printable(key.title()), describe_course(course));
    }
  }
  if (report.json["birds"].empty())
    report.warnings.emplace_back("these records hold no rendition and no trial of any experiment");
  report.line("wrote {}, with its tables and figures",
              (Path(options.output) / "report.html").string());
  return report;
}

}  // namespace

void add_report(Commands& commands) {
  const auto [flags, options] = commands.add(
      "report", "Make tables, figures and a page from an experiment's records", run_report);
  flags
      .add_option("records", options.records, "Records, or the folders that were given to --record")
      ->required()
      ->type_name("RECORDS");
  flags
      .add_option("-o,--output", options.output,
                  "For report.html, its tables as CSV, and its figures as SVG")
      ->required()
      ->type_name("FOLDER");
}

}  // namespace syrinx
