#include "analysis/report/report_folder.hpp"

#include <fmt/ranges.h>

#include <fstream>
#include <set>

#include "analysis/report/caveats.hpp"
#include "analysis/report/methods.hpp"
#include "analysis/report/report_figures.hpp"
#include "analysis/report/report_tables.hpp"
#include "analysis/report/row_tables.hpp"

namespace syrinx {
namespace {

std::string heading_of(const ExperimentResult& result, std::span<const ExperimentResult> all) {
  if (std::ranges::count(all, result.bird, &ExperimentResult::bird) == 1) return result.bird;
  return fmt::format("{}, experiment {}", result.bird, result.number);
}

bool has_intervals(const PitchCourse& course) {
  return std::ranges::any_of(
      course.points, [](const PitchCourse::Point& each) { return each.cents.has_interval(); });
}

class ReportWriter {
 public:
  ReportWriter(Path folder, std::vector<std::string>& damage)
      : folder_(std::move(folder)), damage_(damage) {}

  void add(const std::string& name, const RecordedExperiment& experiment,
           const ExperimentSummary& summary, ExperimentResult& result) {
    name_ = name;
    stem_ = result.number == 1 || name == result.bird
                ? result.bird
                : fmt::format("{}-{}", result.bird, result.number);
    page.heading(2, name);
    page.paragraph(fmt::format(
        "From {} to {}: {} renditions and {} trials.{}", date_text(summary.days.begin()->first),
        date_text(summary.days.rbegin()->first), summary.renditions, summary.trials,
        result.why_new.empty()
            ? ""
            : " It is apart from the one before, since " + result.why_new + "."));
    std::vector<PitchCourse> courses;
    for (const auto& [key, syllable] : summary.syllables) {
      courses.push_back(add_syllable(experiment, summary, key, syllable));
      if (!key.is_bystander) result.targets.emplace_back(key, courses.back());
    }
    result.effects = summary.effects.effects(courses);
    if (!result.effects.empty()) {
      page.heading(3, "What the bird does during a trial");
      page.table("Each alteration less the catch trials, with 95% intervals where there are enough",
                 effect_rows(result.effects));
    }
    page.heading(3, "Singing, and the dose of noise");
    add_figure("songs", songs_figure(name + ": songs", summary),
               "Bouts with at least one rendition.");
    add_figure("noise", noise_figure(name + ": noise", summary),
               "Noise that was heard, in trials or set by hand.");
    page.table("Each day", day_rows(summary));
    if (!summary.transitions.empty())
      page.heading(3, "Which syllable follows which, within a bout");
    for (const auto& [phase, transitions] : summary.transitions)
      page.table(fmt::format("Probabilities in phase {}, {}", phase.number, name_of(phase.kind)),
                 transition_rows(transitions));
  }

  /// Only those that the page before this one shows: any other file there is the user's.
  void remove_old_figures() const {
    std::string old_page;  // Not by read_text, which would guard it as an input.
    std::getline(std::ifstream(folder_ / "report.html"), old_page, '\0');
    for (const Path& figure : files_in(folder_ / "figures", "", ".svg")) {
      const std::string file = "figures/" + figure.filename().string();
      if (!files_.contains(file) && old_page.find('(' + file + ')') != std::string::npos)
        std::filesystem::remove(figure);
    }
  }

  ReportPage page{"Syrinx report"};
  std::string days_csv =
      fmt::format("bird,label,trigger,of,{},experiment\n", fmt::join(pitch_rows({}).front(), ","));

 private:
  PitchCourse add_syllable(const RecordedExperiment& experiment, const ExperimentSummary& summary,
                           const SyllableKey& key, const SyllableSummary& syllable) {
    const std::string unlabelled = key.is_bystander ? "others" : "target";
    const std::string part = key.label.empty() ? unlabelled : key.label;
    const auto title = [&](const char* of) { return fmt::format("{}, {}: {}", name_, part, of); };
    const PitchCourse course = syllable.pitches.course(key.label.empty());
    page.heading(3, key.title());
    page.paragraph(course.text());
    add_figure(part + "-pitch", pitch_figure(title("pitch"), summary, course),
               has_intervals(course) ? "Each day's mean pitch, with its 95% interval."
                                     : "Each day's mean pitch.");
    add_to_csv(experiment, key, "all", course);

    // Under a pitch rule, catch trials are drawn from the renditions that met it: no fair sample.
    const std::vector<Trigger>& triggers = experiment.setup.experiment->triggers;
    if (std::ranges::none_of(triggers,
                             [](const Trigger& each) { return each.pitch.has_value(); })) {
      const PitchCourse catches = syllable.pitches.catch_trials().course(key.label.empty());
      if (catches.last() != nullptr && !catches.last()->is_baseline) {
        add_figure(part + "-catch", pitch_figure(title("pitch in catch trials"), summary, catches),
                   "After the baseline, the renditions of catch trials alone.");
        add_to_csv(experiment, key, "catch", catches);
      }
    }
    if (!key.is_bystander) {
      add_figure(part + "-threshold",
                 threshold_figure(title("threshold"), summary, syllable, course),
                 "Each day's mean threshold.");
      if (syllable.has_only_trials)
        page.paragraph(
            "Its hit rate is unknown: the release that recorded it logged only the renditions that "
            "met this rule.");
      else
        add_figure(part + "-hit-rate", hit_rate_figure(title("hit rate"), summary, syllable),
                   "A hit is a trial that altered what the bird could hear.");
      add_figure(part + "-hits", examples_figure(title("hits"), syllable.hits.kept, damage_),
                 "Hits, drawn at random. A dot is the pitch that was measured.", true);
      add_figure(part + "-misses", examples_figure(title("misses"), syllable.misses.kept, damage_),
                 "Renditions that did not meet the rule, drawn at random.", true);
    }
    if (!course.points.empty()) page.table("The values for each day", pitch_rows(course));
    return course;
  }

  void add_to_csv(const RecordedExperiment& experiment, const SyllableKey& key, const char* of,
                  const PitchCourse& course) {
    const ReportRows rows = pitch_rows(course);
    for (const ReportPage::Row& row : std::span(rows).subspan(1))
      days_csv +=
          fmt::format("{},{},{},{},{},{}\n", text_cell(experiment.bird), text_cell(key.label),
                      key.is_bystander ? "" : std::to_string(key.trigger), of, fmt::join(row, ","),
                      experiment.number);
  }

  /// Its file's name is safe on any system, even one that takes a for A.
  void add_figure(const std::string& name, const std::string& svg, std::string_view caption,
                  bool is_wide = false) {
    if (svg.empty()) return;
    std::string stem = (stem_ + '-' + name).substr(0, 120);
    for (char& letter : stem) {
      const auto byte = static_cast<unsigned char>(letter);
      if (letter != '-')
        letter = std::isalnum(byte) != 0 ? static_cast<char>(std::tolower(byte)) : '_';
    }
    std::string file = fmt::format("figures/{}.svg", stem);
    for (int uses = 2; !files_.insert(file).second; ++uses)
      file = fmt::format("figures/{}-{}.svg", stem, uses);
    write_text(folder_ / file, [&](std::ostream& text) { text << svg; });
    page.figure(svg, caption, file, is_wide);
  }

  Path folder_;
  std::vector<std::string>& damage_;
  std::string name_, stem_;  ///< Of the experiment in hand.
  std::set<std::string> files_;
};

}  // namespace

std::vector<ExperimentResult> write_report(std::span<const RecordFiles> records, const Path& folder,
                                           std::vector<std::string>& damage) {
  RecordScan scan(damage);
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
      "renditions.csv, trials.csv and days.csv, beside this page, have the values.",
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
  writer.remove_old_figures();
  write_text(folder / "report.html", [&](std::ostream& file) { file << page.html(); });
  return results;
}

}  // namespace syrinx
