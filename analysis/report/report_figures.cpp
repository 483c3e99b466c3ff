#include "analysis/report/report_figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/plot/panel.hpp"
#include "analysis/plot/sonogram_image.hpp"
#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

constexpr Colour grey = 0x777777, blue = 0x0072B2, red = 0xD55E00, green = 0x009E73;
constexpr int figure_width = 960, figure_height = 415;
constexpr Box plot_box{115, 50, 660, 290};

Panel day_panel(const std::string& title, Canvas& canvas, const ExperimentSummary& summary,
                Axis y) {
  canvas.text({plot_box.left, 20}, title, {.size = 20, .bold = true});
  const Panel panel(canvas, plot_box,
                    {fmt::format("Day (1 is {})", date_text(summary.days.begin()->first)), 0.4,
                     summary.number_of(summary.days.rbegin()->first) + 0.6, 1},
                    std::move(y));
  panel.draw_grid();
  panel.draw_axes(true);
  return panel;
}

/// Each as dots that are joined up.
std::string curves_figure(const std::string& title, const ExperimentSummary& summary, Axis y,
                          std::vector<Curve> curves) {
  Canvas canvas(figure_width, figure_height, Canvas::Medium::vectors);
  const Panel panel = day_panel(title, canvas, summary, std::move(y));
  panel.draw(curves);
  for (Curve& curve : curves) curve = {"", curve.colour, curve.points, true, 9};
  panel.draw(curves);
  return canvas.svg();
}

/// Empty if every day has none.
template <class Count>
std::string bars_figure(const std::string& title, const ExperimentSummary& summary,
                        const char* label, Count ExperimentSummary::Day::* field) {
  double most = 0;
  for (const auto& [date, day] : summary.days)
    most = std::max(most, static_cast<double>(day.*field));
  if (most == 0) return {};
  Canvas canvas(figure_width, figure_height, Canvas::Medium::vectors);
  const Panel panel = day_panel(title, canvas, summary, {label, 0, 1.1 * most});
  for (const auto& [date, day] : summary.days)
    panel.draw_bar(summary.number_of(date) - 0.35, summary.number_of(date) + 0.35,
                   static_cast<double>(day.*field), blue);
  return canvas.svg();
}

/// Points that share a day stand side by side.
double place_of(const DayCourse::Point& point, const DayCourse& course,
                const ExperimentSummary& summary) {
  const auto first = std::ranges::find(course.points, point.day, &PitchCourse::Point::day);
  const auto count = std::ranges::count(course.points, point.day, &PitchCourse::Point::day);
  const double share = (static_cast<double>(&point - &*first) + 0.5) / static_cast<double>(count);
  return summary.number_of(point.day) + 0.6 * (share - 0.5);
}

Colour colour_of(PhaseKind phase) {
  if (phase == PhaseKind::baseline) return grey;
  if (phase == PhaseKind::washout) return blue;
  return phase == PhaseKind::hold ? red : green;
}

constexpr double example_before_ms = 100, example_ms = 250;

void draw_example(Canvas& canvas, Box box, const SoundPlace& place) {
  constexpr std::int64_t edge_ms = 5;  // The cuts at either end would show as clicks.
  constexpr auto columns = static_cast<std::size_t>(example_ms);
  const std::vector<float> sound =
      place.read(-(example_before_ms + edge_ms) / 1000, (example_ms + 2 * edge_ms) / 1000);
  if (std::ranges::all_of(sound, [](float sample) { return sample == 0; })) {
    canvas.text({box.left + 10, box.top + 15}, "silence", {.size = 16, .colour = grey});
    return;
  }
  MemorySound reader(sound);
  Sonogram sonogram =
      sonogram_of(reader, std::llround(example_ms) + 2 * edge_ms, columns + 2 * edge_ms);
  sonogram.columns = {sonogram.columns.begin() + edge_ms, sonogram.columns.end() - edge_ms};
  draw_sonogram(canvas, box, sonogram);
}

}  // namespace

std::string pitch_figure(const std::string& title, const ExperimentSummary& summary,
                         const PitchCourse& course) {
  if (course.points.empty()) return {};
  std::vector<double> reach{0};
  std::vector<Curve> curves{
      {"", grey, {{0.4, 0}, {summary.number_of(summary.days.rbegin()->first) + 0.6, 0}}, false, 1}};
  std::vector<Curve> means;
  for (const PitchCourse::Point& point : course.points) {
    if (!point.why_none.empty()) continue;
    const double x = place_of(point, course, summary);
    const auto [mean, low, high] = point.change;
    const std::string kind(name_of(point.phase.kind));
    reach.insert(reach.end(), {mean, low, high});
    curves.push_back({"", colour_of(point.phase.kind), {{x, low}, {x, high}}, false, 2});
    if (std::ranges::count(means, kind, &Curve::name) == 0)
      means.push_back({kind, colour_of(point.phase.kind), {}, true, 11});
    std::ranges::find(means, kind, &Curve::name)->points.push_back({x, mean});
  }
  Canvas canvas(figure_width, figure_height, Canvas::Medium::vectors);
  const Panel panel =
      day_panel(title, canvas, summary, Axis::around("Pitch (cents from baseline)", reach, 20));
  panel.draw(curves);
  panel.draw(means);
  return canvas.svg();
}

std::string measures_figure(const std::string& title, const ExperimentSummary& summary,
                            std::span<const MeasureCourse> courses) {
  constexpr std::array<Colour, 6> branch_colours{red, blue, green, 0xCC79A7, 0xE69F00, 0x000000};
  std::vector<double> reach;
  std::vector<Curve> lines;
  std::vector<Curve> means;
  for (std::size_t i = 0; i < courses.size(); ++i) {
    const MeasureCourse& course = courses[i];
    const bool is_branch = !course.next.empty();
    const Colour own = is_branch ? branch_colours[i % branch_colours.size()] : grey;
    if (course.last() != nullptr)
      lines.push_back({"",
                       own,
                       {{0.4, course.baseline},
                        {summary.number_of(summary.days.rbegin()->first) + 0.6, course.baseline}},
                       false,
                       1});
    for (const DayCourse::Point& point : course.points) {
      if (!point.why_none.empty()) continue;
      const double x = place_of(point, course, summary) + 0.06 * static_cast<double>(i);
      const auto [mean, low, high] = point.own;
      const std::string name =
          is_branch ? "to " + course.next : std::string(name_of(point.phase.kind));
      const Colour colour = is_branch ? own : colour_of(point.phase.kind);
      reach.insert(reach.end(), {low, high});
      lines.push_back({"", colour, {{x, low}, {x, high}}, false, 2});
      if (std::ranges::count(means, name, &Curve::name) == 0)
        means.push_back({name, colour, {}, true, 11});
      std::ranges::find(means, name, &Curve::name)->points.push_back({x, mean});
    }
  }
  if (means.empty()) return {};
  const MeasureKind& kind = courses.front().kind;
  std::string axis = fmt::format("{} ({})", kind.noun, kind.unit);
  axis[0] = static_cast<char>(std::toupper(axis[0]));
  Canvas canvas(figure_width, figure_height, Canvas::Medium::vectors);
  const Panel panel =
      day_panel(title, canvas, summary,
                kind.is_percentage ? Axis{axis, -3, 103} : Axis::around(axis, reach, 2));
  panel.draw(lines);
  panel.draw(means);
  return canvas.svg();
}

std::string after_effect_figure(const std::string& title, const AfterEffect& effect) {
  using Estimates = std::vector<std::pair<std::string, Estimate>>;
  const std::string timed = effect.timed.empty() ? "the next syllable" : effect.timed;
  const std::array<std::pair<const char*, Estimates>, 3> parts{
      {{"Later by (ms)", {{timed, effect.delay_ms}}},
       {"Higher by (cents)", {{timed, effect.cents}}},
       {"Comes next (points)", effect.chances}}};
  Canvas canvas(figure_width, figure_height, Canvas::Medium::vectors);
  canvas.text({plot_box.left, 20}, title, {.size = 20, .bold = true});
  double left = plot_box.left;
  for (const auto& [axis, estimates] : parts) {
    if (estimates.empty() || std::isnan(estimates[0].second.mean)) continue;
    const auto count = static_cast<double>(estimates.size());
    std::vector<double> reach{0};
    std::vector<Curve> curves{{"", grey, {{0, 0}, {count, 0}}, false, 1}};
    for (double x = 0.5; const auto& [label, each] : estimates) {
      reach.insert(reach.end(), {each.mean, each.low, each.high});
      curves.push_back({"", red, {{x, each.low}, {x, each.high}}, false, 2});
      curves.push_back({"", red, {{x++, each.mean}}, true, 11});
    }
    const Box box{left, plot_box.top, &estimates == &parts[2].second ? 330.0 : 130.0, 290};
    const Panel panel(canvas, box, {"", 0, count, 2 * count}, Axis::around(axis, reach, 4));
    panel.draw_axes(false);
    panel.draw(curves);
    for (double x = 0.5; const auto& [label, each] : estimates)
      canvas.text({panel.x_of(x++), box.top + box.height + 22}, label, {.size = 16, .align = 0.5});
    left += box.width + 115;
  }
  return left > plot_box.left ? canvas.svg() : "";
}

std::string trials_figure(const std::string& title, const ExperimentSummary& summary) {
  return bars_figure(title, summary, "Trials that were heard", &ExperimentSummary::Day::hits);
}

std::string threshold_figure(const std::string& title, const ExperimentSummary& summary,
                             const SyllableSummary& syllable, const PitchCourse& course) {
  std::vector<Curve> curves{{"threshold", green, {}, false}, {"mean pitch", blue, {}, false}};
  for (const auto& [date, day] : syllable.days) {
    if (day.thresholds > 0)
      curves[0].points.push_back(
          {summary.number_of(date), day.threshold_sum / static_cast<double>(day.thresholds)});
  }
  if (curves[0].points.empty()) return {};
  for (const PitchCourse::Point& point : course.points) {
    if (point.why_none.empty() && course.notes_hz.size() == 1 && syllable.feature == Feature::pitch)
      curves[1].points.push_back({place_of(point, course, summary),
                                  course.notes_hz[0] * std::exp2(point.change.mean / 1200)});
  }
  if (curves[1].points.empty()) curves.pop_back();
  std::vector<double> reach;
  for (const Curve& curve : curves) {
    for (const Point point : curve.points) reach.push_back(point.y);
  }
  const std::string axis = fmt::format("Threshold on {} ({})", name_of(syllable.feature),
                                       facts_of(syllable.feature).symbol);
  return curves_figure(title, summary,
                       Axis::around(axis, reach, syllable.feature == Feature::pitch ? 10 : 2),
                       std::move(curves));
}

std::string hit_rate_figure(const std::string& title, const ExperimentSummary& summary,
                            const SyllableSummary& syllable) {
  std::vector<Curve> curves{{"met the rule", grey, {}, false}, {"hit", red, {}, false}};
  for (const auto& [date, day] : syllable.days) {
    const double each = 100 / static_cast<double>(day.renditions);
    curves[0].points.push_back({summary.number_of(date), each * static_cast<double>(day.met)});
    curves[1].points.push_back({summary.number_of(date), each * static_cast<double>(day.hits)});
  }
  return curves_figure(title, summary, {"Renditions (%)", -3, 103}, std::move(curves));
}

std::string songs_figure(const std::string& title, const ExperimentSummary& summary) {
  return bars_figure(title, summary, "Songs (bouts)", &ExperimentSummary::Day::songs);
}

std::string noise_figure(const std::string& title, const ExperimentSummary& summary) {
  return bars_figure(title, summary, "Noise (s)", &ExperimentSummary::Day::noise_s);
}

std::string examples_figure(const std::string& title, std::vector<ScannedRendition> examples,
                            std::vector<std::string>& damage) {
  if (examples.empty()) return {};
  std::ranges::sort(examples, {}, [](const ScannedRendition& each) { return each.time.utc; });
  Canvas canvas(1920, 660, Canvas::Medium::vectors);
  canvas.text({115, 20}, title, {.size = 22, .bold = true});
  for (std::size_t i = 0; i < examples.size(); ++i) {
    const ScannedRendition& example = examples[i];
    const double hz = example.rendition.hz;
    const double left = 115 + 455 * static_cast<double>(i);
    canvas.text({left, 60}, date_text(example.time.date()) +
                                (hz > 0 ? fmt::format(", {:.0f} Hz", hz) : ", no pitch"));
    for (const bool is_sung : {true, false}) {
      const Box box{left, is_sung ? 85.0 : 350.0, 400, 240};
      try {
        if (const std::optional<SoundPlace>& place = is_sung ? example.sung : example.heard)
          draw_example(canvas, box, *place);
      } catch (const BadInput& error) {
        damage.emplace_back(error.what());
      }
      const char* row = is_sung ? "Sung (kHz)" : "Played (kHz)";
      const Panel panel(
          canvas, box,
          {"From the decision (ms)", -example_before_ms, example_ms - example_before_ms},
          {i == 0 ? row : "", 0, Sonogram::top_hz / 1000});
      panel.draw_axes(!is_sung);
      if (is_sung && hz > 0)
        panel.draw(std::vector<Curve>{{"", green, {{0, hz / 1000}}, true, 10}});
    }
  }
  return canvas.svg();
}

}  // namespace syrinx
