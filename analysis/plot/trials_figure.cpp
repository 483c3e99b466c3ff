#include "analysis/plot/trials_figure.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/plot/panel.hpp"
#include "analysis/plot/sonogram_image.hpp"

namespace syrinx {
namespace {

constexpr double panels_left = 120, panels_width = 1600, panel_height = 250;
constexpr double sung_top = 80, heard_top = 420, pitches_top = 800;
constexpr Colour hit_colour = 0xD55E00, escape_colour = 0x0072B2, catch_colour = 0x999999,
                 threshold_colour = 0x009E73;

Panel draw_sound(Canvas& canvas, double top, const char* title, std::span<const float> sound,
                 const Axis& time) {
  canvas.text({panels_left, top - 50}, title, {.size = 22, .bold = true});
  const Box box{panels_left, top, panels_width, panel_height};
  MemorySound reader(sound);
  draw_sonogram(canvas, box,
                sonogram_of(reader, std::llround(1000 * (time.high - time.low)),
                            static_cast<std::size_t>(panels_width)));
  return {canvas, box, time, {"Frequency (kHz)", 0, Sonogram::top_hz / 1000}};
}

/// A threshold is a dot at each rendition, since each kind has its own.
std::vector<Curve> pitch_curves(const TrialsFigure& figure, double unit, double width) {
  std::vector<Curve> curves{{"threshold", threshold_colour, {}, true, width * 0.6},
                            {"escaped", escape_colour, {}, true, width},
                            {"met the rule", hit_colour, {}, true, width}};
  for (const TrialsFigure::Rendition& each : figure.renditions) {
    if (each.threshold_hz > 0) curves[0].points.push_back({each.time_s, each.threshold_hz / unit});
    if (each.is_target && each.hz > 0)
      curves[each.met ? 2 : 1].points.push_back({each.time_s, each.hz / unit});
  }
  std::erase_if(curves, [](const Curve& curve) { return curve.points.empty(); });
  return curves;
}

void draw_all_pitches(Canvas& canvas, double top, const TrialsFigure& figure,
                      std::span<const Curve> curves) {
  std::vector<double> pitches;
  for (const Curve& curve : curves) {
    for (const Point point : curve.points) pitches.push_back(point.y);
  }
  canvas.text({panels_left, top - 24}, "Every rendition of the target", {.size = 22, .bold = true});
  const Panel panel(canvas, {panels_left, top, panels_width, panel_height},
                    {"Time (s)", 0, figure.seconds}, Axis::around("Pitch (Hz)", pitches, 20));
  panel.draw_grid();
  panel.draw(curves);
  panel.draw_axes(true);
}

}  // namespace

void write_figure(const Path& png, const TrialsFigure& figure) {
  const std::vector<Curve> pitches = pitch_curves(figure, 1, 8);
  Canvas canvas(
      static_cast<int>(panels_left + panels_width + 190),
      static_cast<int>(pitches.empty() ? pitches_top - 50 : pitches_top + panel_height + 80));
  const double length_s = std::max(static_cast<double>(figure.sung.size()) / analysis_rate, 0.001);
  const Axis time{"Time (s)", figure.excerpt_from_s, figure.excerpt_from_s + length_s};

  const Panel sung = draw_sound(canvas, sung_top, "The bird sings", figure.sung, time);
  sung.draw_axes(false);
  sung.draw(pitch_curves(figure, 1000, 11));
  for (const TrialsFigure::Rendition& each : figure.renditions) {
    if (each.time_s >= time.low && each.time_s <= time.high)
      canvas.text({sung.x_of(each.time_s), sung_top - 16}, each.label,
                  {.size = 17,
                   .align = 0.5,
                   .colour = each.is_target ? hit_colour : 0x555555,
                   .bold = each.is_target});
  }
  const Panel heard = draw_sound(canvas, heard_top, "The loudspeaker plays", figure.heard, time);
  heard.draw_axes(true);
  heard.draw(std::vector<Curve>{{"trial", hit_colour, {}, false, 8},
                                {"catch trial", catch_colour, {}, false, 8}});
  for (const TrialsFigure::Trial& trial : figure.trials) {
    if (trial.to_s < time.low || trial.from_s > time.high) continue;
    const double left = heard.x_of(std::max(trial.from_s, time.low));
    canvas.fill({left, heard_top - 16,
                 std::max(heard.x_of(std::min(trial.to_s, time.high)) - left, 2.0), 10},
                trial.is_catch ? catch_colour : hit_colour);
  }
  if (!pitches.empty()) draw_all_pitches(canvas, pitches_top, figure, pitches);
  canvas.save(png);
}

}  // namespace syrinx
