// `report`: from records to tables, figures and a page.
#include <set>

#include "analysis/report/report_folder.hpp"
#include "clients/cli/commands.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

struct RecordReportOptions {
  std::vector<std::string> records;
  std::string output, bird;
};

Json result_json(const Estimate& estimate) {
  return {{"mean", estimate.mean}, {"low", estimate.low}, {"high", estimate.high}};
}

Json result_json(const SyllableKey& key, const PitchCourse& course, int experiment) {
  Json json{{"experiment", experiment},
            {"label", key.label},
            {"trigger", key.trigger},
            {"context", key.context},
            {"baseline_hz", course.notes_hz.empty() ? Json() : Json(course.notes_hz.front())},
            {"notes_hz", course.notes_hz},
            {"drifts", Json::array()}};
  if (!course.why_none.empty()) json["why_no_pitch"] = course.why_none;
  if (course.last() != nullptr) json["last_day_cents"] = result_json(course.last()->change);
  for (const auto& [phase, cents_a_day, without_drift] : course.drifts)
    json["drifts"].push_back({{"phase", phase.number},
                              {"kind", name_of(phase.kind)},
                              {"cents_a_day", result_json(cents_a_day)}});
  return json;
}

Json result_json(const MeasureCourse& course, int experiment) {
  Json json{{"experiment", experiment}, {"measure", course.kind.name}, {"unit", course.kind.unit},
            {"label", course.label},    {"next", course.next},         {"trigger", course.trigger},
            {"context", course.context}};
  if (course.last() == nullptr)
    json["why_none"] = course.why_none;
  else
    json.update(
        {{"baseline", course.baseline}, {"last_day_change", result_json(course.last()->change)}});
  return json;
}

Json result_json(const AfterEffect& effect, int experiment) {
  Json json{{"experiment", experiment},
            {"target", effect.target},
            {"alteration", effect.alteration},
            {"trials", effect.trials},
            {"catch_trials", effect.catch_trials},
            {"timed", effect.timed},
            {"delay_ms", result_json(effect.delay_ms)},
            {"cents", result_json(effect.cents)},
            {"chances", Json::object()}};
  for (const auto& [label, chance] : effect.chances) json["chances"][label] = result_json(chance);
  return json;
}

void describe_experiment(const ExperimentResult& result, Json& bird, Report& report) {
  const std::size_t days = result.days.size();
  report.line("{}{}: {} renditions and {} trials, on {} day{}", printable(result.bird),
              result.why_new.empty()
                  ? ""
                  : fmt::format(", experiment {} ({})", result.number, result.why_new),
              result.renditions, result.trials, days, days == 1 ? "" : "s");
  bird["renditions"] = bird["renditions"].get<std::int64_t>() + result.renditions;
  bird["trials"] = bird["trials"].get<std::int64_t>() + result.trials;
  bird["experiments"].push_back({{"experiment", result.number},
                                 {"first_day", date_text(result.days.front())},
                                 {"days", days},
                                 {"renditions", result.renditions},
                                 {"trials", result.trials}});
  for (const auto& [key, course] : result.targets) {
    bird["targets"].push_back(result_json(key, course, result.number));
    report.line("  {}. {}", printable(key.title()), course.summary());
  }
  for (const MeasureCourse& course : result.measures) {
    bird["measures"].push_back(result_json(course, result.number));
    if (course.trigger > 0 || course.kind.is_of_order)
      report.line(
          "  {}. {}",
          printable(SyllableKey{course.trigger == 0, course.label, course.trigger, course.context}
                        .title()),
          course.summary());
  }
  for (const AfterEffect& effect : result.after_effects)
    bird["after_effects"].push_back(result_json(effect, result.number));
  for (const TrialEffect& effect : result.effects)
    bird["effects"].push_back({{"experiment", result.number},
                               {"alteration", effect.alteration},
                               {"trials", effect.trials},
                               {"cents", result_json(effect.cents)},
                               {"interval_ms", result_json(effect.interval_ms)},
                               {"syllables", result_json(effect.syllables)}});
  for (const std::string& caveat : result.caveats) bird["caveats"].push_back(caveat);
  if (result.renditions == 0)
    report.warnings.push_back(fmt::format("{} was never heard", printable(result.bird)));
  if (!result.caveats.empty()) report.line("  The page says what could spoil this result.");
}

Report run_report(const RecordReportOptions& options) {
  Report report;
  const std::vector<RecordFiles> records = find_records(options.records, report.warnings);
  report.json = {
      {"output", options.output}, {"records", records.size()}, {"birds", Json::object()}};
  std::map<std::string, std::set<Date>> days;
  for (const ExperimentResult& result :
       write_report(records, options.output, report.warnings, options.bird)) {
    Json& bird = report.json["birds"][result.bird];
    if (bird.is_null())
      bird = {{"days", 0},
              {"renditions", 0},
              {"trials", 0},
              {"targets", Json::array()},
              {"caveats", Json::array()}};
    days[result.bird].insert(result.days.begin(), result.days.end());
    bird["days"] = days[result.bird].size();
    describe_experiment(result, bird, report);
  }
  if (report.json["birds"].empty())
    report.warnings.emplace_back("these records hold no experiment");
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
  flags.add_option("--bird", options.bird, "Only this voice's experiments")->type_name("NAME");
}

}  // namespace syrinx
