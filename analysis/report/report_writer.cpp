#include "analysis/report/report_writer.hpp"

#include <fstream>

#include "analysis/report/report_figures.hpp"
#include "analysis/syllables/label_file.hpp"

namespace syrinx {
namespace {

bool has_intervals(const PitchCourse& course) {
  return std::ranges::any_of(
      course.points, [](const PitchCourse::Point& each) { return each.change.has_interval(); });
}

/// The page shows what a rule judges, for the other syllables too, since they are its controls.
std::vector<MeasureCourse> measures_of(const SyllableKey& key, const SyllableSummary& syllable,
                                       const ExperimentConfig& design) {
  std::vector courses{syllable.durations.course(measure::duration),
                      syllable.levels.course(measure::level),
                      syllable.intervals.course(measure::interval)};
  courses[0].is_shown = design.has_rule_on(Feature::duration) || !design.follows_song();
  courses[1].is_shown = design.has_rule_on(Feature::level);
  courses[2].is_shown = syllable.feature == Feature::interval;
  for (MeasureCourse& course : courses) {
    course.label = key.label;
    course.context = key.context;
    course.trigger = key.trigger;
  }
  return courses;
}

}  // namespace

void ReportWriter::add(const std::string& name, const RecordedExperiment& experiment,
                       const ExperimentSummary& summary, ExperimentResult& result) {
  name_ = name;
  stem_ = result.number == 1 || name == result.bird
              ? result.bird
              : fmt::format("{}-{}", result.bird, result.number);
  page.heading(2, name);
  page.paragraph(fmt::format(
      "From {} to {}: {} renditions and {} trials.{}", date_text(summary.days.begin()->first),
      date_text(summary.days.rbegin()->first), summary.renditions, summary.trials,
      result.why_new.empty() ? ""
                             : " It is apart from the one before, since " + result.why_new + "."));
  std::vector<PitchCourse> courses;
  const ExperimentConfig& design = *experiment.setup.experiment;
  for (const auto& [key, own] : summary.syllables) {
    const SyllableSummary syllable = summary.with_baseline(key, design);
    page.heading(3, key.title());
    for (const MeasureCourse& course : measures_of(key, syllable, design))
      add_measures({&course, 1}, summary, result);
    courses.push_back(add_pitch(experiment, summary, key, syllable));
    if (key.is_bystander) continue;
    add_target(summary, key, syllable, courses.back());
    result.targets.emplace_back(key, courses.back());
  }
  add_order(summary, result);
  add_after_effects(summary, result);
  result.effects = summary.effects.effects(courses);
  if (!result.effects.empty()) {
    page.heading(3, "What the bird does during a trial");
    page.table("Each alteration less the catch trials, with 95% intervals where there are enough",
               effect_rows(result.effects));
  }
  page.heading(3, "Singing, and the dose of noise");
  add_figure("songs", songs_figure(name + ": songs", summary),
             "Bouts with at least one rendition.");
  if (!design.follows_song())
    add_figure("playbacks", trials_figure(name + ": playbacks", summary),
               "Trials that played something.");
  add_figure("noise", noise_figure(name + ": noise", summary),
             "Noise that was heard, in trials or set by hand.");
  page.table("Each day", day_rows(summary));
  if (!summary.order.transitions().empty())
    page.heading(3, "Which syllable follows which, within a bout");
  for (const auto& [phase, transitions] : summary.order.transitions())
    page.table(fmt::format("Probabilities in phase {}, {}", phase.number, name_of(phase.kind)),
               transition_rows(transitions));
}

void ReportWriter::remove_old_figures() const {
  std::string old_page;  // Not by read_text, which would guard it as an input.
  std::getline(std::ifstream(folder_ / "report.html"), old_page, '\0');
  for (const Path& figure : files_in(folder_ / "figures", "", ".svg")) {
    const std::string file = "figures/" + figure.filename().string();
    if (!files_.contains(file) && old_page.find('(' + file + ')') != std::string::npos)
      std::filesystem::remove(figure);
  }
}

std::string ReportWriter::part_of(const std::string& label, const std::string& context,
                                  bool is_target) {
  const std::string unlabelled = is_target ? "target" : "others";
  return (label.empty() ? unlabelled : label) + (context.empty() ? "" : " in " + context);
}

std::string ReportWriter::title_of(const std::string& part, std::string_view what) const {
  return fmt::format("{}, {}: {}", name_, part, what);
}

void ReportWriter::add_measures(std::span<const MeasureCourse> courses,
                                const ExperimentSummary& summary, ExperimentResult& result) {
  for (const MeasureCourse& course : courses) {
    const ReportRows rows = measure_rows(course);
    for (const ReportPage::Row& row : std::span(rows).subspan(1))
      measures_csv += fmt::format("{},{},{},{},{},{},{},{},{}\n", text_cell(result.bird),
                                  result.number, course.kind.name, course.kind.unit,
                                  text_cell(course.label), text_cell(course.next),
                                  course.trigger > 0 ? std::to_string(course.trigger) : "",
                                  text_cell(course.context), fmt::join(row, ","));
  }
  const MeasureCourse& first = courses.front();
  if (!first.is_shown) return;
  for (const MeasureCourse& course : courses)
    page.paragraph(result.measures.emplace_back(course).summary());
  const std::string part = part_of(first.label, first.context, first.trigger > 0);
  add_figure(fmt::format("{}-{}", part, first.kind.name),
             measures_figure(title_of(part, first.next.empty() ? first.kind.name : "what follows"),
                             summary, courses),
             "Each day's mean, with the 95% interval of its own bouts. The line is the baseline.");
  for (const MeasureCourse& course : courses) {
    if (!course.points.empty())
      page.table(fmt::format("The {}{} on each day", course.kind.noun,
                             course.next.empty() ? "" : " of " + course.next),
                 measure_rows(course));
  }
}

void ReportWriter::add_order(const ExperimentSummary& summary, ExperimentResult& result) {
  const std::vector<MeasureCourse> courses = summary.order.courses();
  for (auto first = courses.begin(); first != courses.end();) {
    const auto end = std::find_if(first, courses.end(), [&](const MeasureCourse& each) {
      return each.label != first->label || each.context != first->context ||
             each.kind.name != first->kind.name;
    });
    page.heading(3,
                 fmt::format("{} {}", first->next.empty() ? "Repeats of" : "The branch point after",
                             part_of(first->label, first->context, false)));
    add_measures({std::exchange(first, end), end}, summary, result);
  }
}

void ReportWriter::add_after_effects(const ExperimentSummary& summary, ExperimentResult& result) {
  result.after_effects = summary.after_effects.effects();
  if (result.after_effects.empty()) return;
  page.heading(3, "What the bird sings just after a trial");
  for (const AfterEffect& effect : result.after_effects) {
    const std::string part = part_of(effect.target, "", true);
    add_figure(part + "-after",
               after_effect_figure(title_of(part, "hits less catch trials"), effect),
               "After " + effect.alteration + ", with 95% intervals.");
  }
  page.table("Hits less catch trials, with 95% intervals where there are enough",
             after_effect_rows(result.after_effects));
}

PitchCourse ReportWriter::add_pitch(const RecordedExperiment& experiment,
                                    const ExperimentSummary& summary, const SyllableKey& key,
                                    const SyllableSummary& syllable) {
  const std::string part = part_of(key.label, key.context, !key.is_bystander);
  const PitchCourse course = syllable.pitches.course(key.label.empty());
  page.paragraph(course.summary());
  add_figure(part + "-pitch", pitch_figure(title_of(part, "pitch"), summary, course),
             has_intervals(course) ? "Each day's mean pitch, with its 95% interval."
                                   : "Each day's mean pitch.");
  add_to_csv(experiment, key, "all", course);
  const PitchCourse catches = syllable.pitches.catch_trials().course(key.label.empty());
  if (catches.last() != nullptr && !catches.last()->is_baseline) {
    add_figure(part + "-catch",
               pitch_figure(title_of(part, "pitch when left unaltered"), summary, catches),
               "After the baseline, the renditions of catch bouts alone, and of catch trials that "
               "no rule chose.");
    add_to_csv(experiment, key, "catch", catches);
  }
  if (!course.points.empty()) page.table("The pitch on each day", pitch_rows(course));
  return course;
}

void ReportWriter::add_target(const ExperimentSummary& summary, const SyllableKey& key,
                              const SyllableSummary& syllable, const PitchCourse& course) {
  const std::string part = part_of(key.label, key.context, true);
  add_figure(part + "-threshold",
             threshold_figure(title_of(part, "threshold"), summary, syllable, course),
             "Each day's mean threshold.");
  if (syllable.has_only_trials)
    page.paragraph(
        "Its hit rate is unknown: the release that recorded it logged only the renditions that "
        "met this rule.");
  else
    add_figure(part + "-hit-rate", hit_rate_figure(title_of(part, "hit rate"), summary, syllable),
               "A hit is a trial that altered what the bird could hear.");
  add_figure(part + "-hits", examples_figure(title_of(part, "hits"), syllable.hits.kept, damage_),
             "Hits, drawn at random. A dot is the pitch that was measured.", true);
  add_figure(part + "-misses",
             examples_figure(title_of(part, "misses"), syllable.misses.kept, damage_),
             "Renditions that did not meet the rule, drawn at random.", true);
}

void ReportWriter::add_to_csv(const RecordedExperiment& experiment, const SyllableKey& key,
                              const char* of, const PitchCourse& course) {
  const ReportRows rows = pitch_rows(course);
  for (const ReportPage::Row& row : std::span(rows).subspan(1))
    days_csv +=
        fmt::format("{},{},{},{},{},{},{}\n", text_cell(experiment.bird), text_cell(key.label),
                    key.is_bystander ? "" : std::to_string(key.trigger), of, fmt::join(row, ","),
                    experiment.number, text_cell(key.context));
}

void ReportWriter::add_figure(const std::string& name, const std::string& svg,
                              std::string_view caption, bool is_wide) {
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

}  // namespace syrinx
