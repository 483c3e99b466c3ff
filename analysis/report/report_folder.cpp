#include "analysis/report/report_folder.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "analysis/report/caveats.hpp"
#include "analysis/report/methods.hpp"
#include "analysis/report/report_figures.hpp"
#include "analysis/report/report_page.hpp"
#include "analysis/report/row_tables.hpp"

namespace syrinx {
namespace {

using Rows = std::vector<ReportPage::Row>;

std::string fixed(double value, int digits) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, digits) : "";
}

std::string describe(const Estimate& estimate, std::string_view unit) {
  if (std::isnan(estimate.low))
    return fmt::format("{:+.1f} {} (too few bouts or days for an interval)", estimate.mean, unit);
  return fmt::format("{:+.1f} {} (95% interval {:+.1f} to {:+.1f})", estimate.mean, unit,
                     estimate.low, estimate.high);
}

Rows day_rows(const BirdSummary& bird) {
  Rows rows{{"date", "songs", "trials", "hits", "noise (s)", "noise level (dBFS RMS)",
             "recorded sounds (s)"}};
  for (const auto& [date, day] : bird.days)
    rows.push_back({date_text(date), std::to_string(day.songs), std::to_string(day.trials),
                    std::to_string(day.hits), fixed(day.noise_s, 2),
                    fixed(10 * std::log10(day.noise_energy / day.noise_s), 1),
                    fixed(day.stimulus_s, 2)});
  return rows;
}

Rows pitch_rows(const PitchCourse& course) {
  Rows rows{{"date", "phase", "renditions", "left_out", "bouts", "cents", "low_95", "high_95"}};
  for (const PitchCourse::Point& point : course.points)
    rows.push_back({date_text(point.day), point.phase.kind, std::to_string(point.renditions),
                    std::to_string(point.left_out), std::to_string(point.bouts),
                    fixed(point.cents.mean, 2), fixed(point.cents.low, 2),
                    fixed(point.cents.high, 2)});
  return rows;
}

Rows transition_rows(const BirdSummary::Transitions& transitions) {
  std::set<std::string> labels;
  for (const auto& [from, counts] : transitions) {
    for (const auto& [to, count] : counts) labels.insert(to);
  }
  Rows rows{{"from", "times"}};
  for (const std::string& to : labels) rows[0].push_back("to " + to);
  for (const auto& [from, counts] : transitions) {
    std::int64_t times = 0;
    for (const auto& [to, count] : counts) times += count;
    ReportPage::Row& row = rows.emplace_back(ReportPage::Row{from, std::to_string(times)});
    for (const std::string& to : labels)
      row.push_back(counts.contains(to)
                        ? fixed(static_cast<double>(counts.at(to)) / static_cast<double>(times), 3)
                        : "");
  }
  return rows;
}

class ReportWriter {
 public:
  ReportWriter(Path folder, std::vector<std::string>& damage)
      : folder_(std::move(folder)), damage_(damage) {}

  BirdResult add_bird(const std::string& name, const BirdSummary& bird) {
    BirdResult result{name, bird.days.size(), bird.renditions, bird.trials};
    page.heading(2, name);
    page.paragraph(fmt::format("From {} to {}: {} renditions and {} trials.",
                               date_text(bird.days.begin()->first),
                               date_text(bird.days.rbegin()->first), bird.renditions, bird.trials));
    for (const auto& [key, syllable] : bird.syllables) {
      const PitchCourse course = add_syllable(name, bird, key, syllable);
      if (!key.is_bystander) result.targets.emplace_back(key, course);
    }
    page.heading(3, "Singing, and the dose of noise");
    add_figure(name + "-songs", songs_figure(bird), "Bouts with at least one rendition.");
    add_figure(name + "-noise", noise_figure(bird), "Noise that was played in trials.");
    page.table("Each day", day_rows(bird), false);
    if (!bird.transitions.empty()) page.heading(3, "Which syllable follows which, within a bout");
    for (const auto& [phase, transitions] : bird.transitions)
      page.table(fmt::format("Probabilities in phase {}, {}", phase.number, phase.kind),
                 transition_rows(transitions), true);
    return result;
  }

  ReportPage page{"Syrinx report"};
  std::string days_csv =
      fmt::format("bird,label,trigger,of,{}\n", fmt::join(pitch_rows({}).front(), ","));

 private:
  PitchCourse add_syllable(const std::string& name, const BirdSummary& bird, const SyllableKey& key,
                           const SyllableSummary& syllable) {
    const std::string stem = name + '-' + (key.label.empty() ? "target" : key.label);
    const PitchCourse course = syllable.pitches.course();
    const PitchCourse catches = syllable.catch_pitches.course();
    page.heading(3, key.title());
    page.paragraph(describe_course(course));
    add_figure(stem + "-pitch", pitch_figure(bird, course),
               "Each day's mean pitch, with its 95% interval.");
    add_figure(stem + "-catch", pitch_figure(bird, catches),
               "Catch trials alone, from their own baseline. Like hits, they all met the rule.");
    if (!key.is_bystander) {
      add_figure(stem + "-threshold", threshold_figure(bird, syllable, course),
                 "Each day's mean threshold.");
      add_figure(stem + "-hit-rate", hit_rate_figure(bird, syllable),
                 "A hit is a trial that altered something: no catch, and not in a baseline.");
      add_figure(stem + "-hits", examples_figure(syllable.hits.kept, damage_),
                 "Hits, drawn at random. The dot is the pitch that was measured.", true);
      add_figure(stem + "-misses", examples_figure(syllable.misses.kept, damage_),
                 "Renditions that did not meet the rule, drawn at random.", true);
    }
    page.table("The values for each day", pitch_rows(course), false);
    add_to_csv(name, key, "all", course);
    add_to_csv(name, key, "catch", catches);
    return course;
  }

  void add_to_csv(const std::string& name, const SyllableKey& key, const char* of,
                  const PitchCourse& course) {
    Rows rows = pitch_rows(course);
    for (ReportPage::Row& row : std::span(rows).subspan(1)) {
      row[1] = text_cell(row[1]);
      days_csv +=
          fmt::format("{},{},{},{},{}\n", text_cell(name), text_cell(key.label),
                      key.is_bystander ? "" : std::to_string(key.trigger), of, fmt::join(row, ","));
    }
  }

  /// Its file's name is safe on any system, even one that takes a for A.
  void add_figure(const std::string& name, const std::string& svg, std::string_view caption,
                  bool is_wide = false) {
    if (svg.empty()) return;
    std::string stem = name.substr(0, 120);
    for (char& letter : stem) {
      const auto byte = static_cast<unsigned char>(letter);
      if (letter != '-')
        letter = std::isalnum(byte) != 0 ? static_cast<char>(std::tolower(byte)) : '_';
    }
    if (const int uses = ++stems_[stem]; uses > 1) stem += fmt::format("-{}", uses);
    const std::string file = fmt::format("figures/{}.svg", stem);
    write_text(folder_ / file, [&](std::ostream& text) { text << svg; });
    page.figure(svg, caption, file, is_wide);
  }

  Path folder_;
  std::vector<std::string>& damage_;
  std::map<std::string, int> stems_;
};

}  // namespace

std::string describe_course(const PitchCourse& course) {
  if (course.points.empty()) return "No pitch was measured.";
  std::string text = fmt::format(
      "The baseline is {:.1f} Hz{}.", course.baseline_hz,
      course.has_baseline_phase ? "" : ", from the first day, for want of a baseline phase");
  if (const PitchCourse::Point& last = course.points.back(); !last.is_baseline)
    text += fmt::format(" On {} the pitch stood at {}.", date_text(last.day),
                        describe(last.cents, "cents"));
  for (const auto& [phase, cents_a_day] : course.drifts)
    text += fmt::format(" In phase {}, {}, it moved by {}.", phase.number, phase.kind,
                        describe(cents_a_day, "cents a day"));
  if (!course.day_deviation_cents)
    text +=
        " There are too few days to tell how the pitch wanders between days, so the intervals "
        "allow for bouts alone.";
  return text;
}

std::vector<BirdResult> write_report(std::span<const Path> records, const Path& folder,
                                     std::vector<std::string>& damage) {
  make_folder(folder / "figures");
  BirdSummaries summaries;
  Caveats caveats;
  write_text(folder / "renditions.csv", [&](std::ostream& renditions) {
    write_text(folder / "trials.csv", [&](std::ostream& trials) {
      RowTables tables(renditions, trials);
      scan_records(records, std::array<RecordListener*, 3>{&tables, &summaries, &caveats}, damage);
    });
  });

  ReportWriter writer(folder, damage);
  ReportPage& page = writer.page;
  page.paragraph(fmt::format(
      "Made by Syrinx {} from {} record{}. Days and times are local to the computer that made it. "
      "renditions.csv, trials.csv and days.csv, beside this page, have the values.",
      SYRINX_VERSION, records.size(), records.size() == 1 ? "" : "s"));
  if (summaries.birds().empty()) page.paragraph("They hold no renditions and no trials.");
  std::vector<BirdResult> results;
  for (const auto& [name, bird] : summaries.birds()) results.push_back(writer.add_bird(name, bird));

  page.heading(2, "What could spoil the result");
  page.list(damage);
  for (BirdResult& result : results) {
    result.caveats = caveats.of(result.name);
    page.heading(3, result.name);
    if (result.caveats.empty())
      page.paragraph(
          "The records show no interruption, dropout, gap, limiting or change of settings.");
    page.list(result.caveats);
  }
  page.heading(2, "Methods");
  page.paragraph(
      "From each bird's latest settings. Add the loudspeaker's level and the loop's latency, which "
      "the record cannot know.");
  for (const BirdResult& result : results) {
    page.heading(3, result.name);
    page.paragraph(methods_paragraph(caveats.setup_of(result.name)));
  }
  write_text(folder / "days.csv", [&](std::ostream& file) { file << writer.days_csv; });
  write_text(folder / "report.html", [&](std::ostream& file) { file << page.html(); });
  return results;
}

}  // namespace syrinx
