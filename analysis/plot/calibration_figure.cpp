#include "analysis/plot/calibration_figure.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/measure/statistics.hpp"
#include "analysis/plot/panel.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

constexpr double panel_size = 620;
constexpr double left_border = 120;
constexpr double panel_gap = 150;
constexpr double legend_room = 190;
constexpr double top_border = 130;
constexpr double bottom_border = 80;
constexpr std::size_t most_dots = 4000;
constexpr Colour fitted_colour = 0x0072B2;
constexpr Colour held_out_colour = 0xE69F00;

std::vector<Point> dots_of(const std::vector<Sung>& notes, std::span<const float> activity,
                           double lead_s) {
  std::vector<Point> dots;
  for (std::size_t i = 0; i < notes.size(); i += notes.size() / most_dots + 1)
    dots.push_back(
        {value_at(activity, static_cast<double>(notes[i].ms) - 1000 * lead_s), notes[i].hz / 1000});
  return dots;
}

Axis axis_of(std::string label, std::span<const Point> dots, double Point::* field) {
  std::vector<double> values(dots.size());
  std::ranges::transform(dots, values.begin(), field);
  return Axis::around(std::move(label), values, 0.1 * std::abs(quantile(values, 0.5)) + 1e-12);
}

void draw_side(Canvas& canvas, Box box, const Calibration::Side& side, std::size_t index,
               const Sensing& sensing, bool legend) {
  const MuscleMap& map = sensing.muscles[index];
  const std::vector<Point> fitted = dots_of(side.fitted, side.trace.activity, map.lead_s);
  const std::vector<Point> held_out = dots_of(side.held_out, side.trace.activity, map.lead_s);
  std::vector<Point> all = fitted;
  all.insert(all.end(), held_out.begin(), held_out.end());
  const Axis activity =
      axis_of(fmt::format("Activity v, {:g} ms earlier (the rig's units)", 1000 * map.lead_s), all,
              &Point::x);
  const Panel panel(canvas, box, activity, axis_of("Pitch (kHz)", all, &Point::y));

  std::vector<Point> curve;
  for (int i = 0; i <= 200; ++i) {
    const double v = std::lerp(activity.low, activity.high, i / 200.0);
    curve.push_back(
        {v, PitchMap::instance().hz(map.beta(map.bounded(v)), sensing.voicing.gamma) / 1000});
  }
  canvas.text({box.left, box.top - 22}, name_of(emg_channels[index]), {.size = 20, .bold = true});
  panel.draw_grid();
  const auto name = [legend](const char* text) { return legend ? text : ""; };
  panel.draw(std::array{Curve{name("not fitted"), held_out_colour, held_out, true},
                        Curve{name("fitted"), fitted_colour, fitted, true},
                        Curve{name("the polynomial"), 0x222222, curve, false}});
  panel.draw_axes(true);
}

}  // namespace

void write_figure(const Path& png, const Calibration& calibration, const std::string& title,
                  const std::string& caption) {
  const bool both = calibration.sides[left_side].fit && calibration.sides[right_side].fit;
  const double width = both ? 2 * panel_size + panel_gap : 1.5 * panel_size;
  Canvas canvas(static_cast<int>(left_border + width + legend_room),
                static_cast<int>(top_border + panel_size + bottom_border));
  canvas.text({left_border, 30}, title, {.size = 22, .bold = true});
  canvas.text({left_border, 62}, caption);
  const Sensing sensing = VoiceSettings(calibration.settings).sensing();
  Box box{left_border, top_border, both ? panel_size : width, panel_size};
  for (std::size_t side = 0; side < source_count; ++side) {
    if (!calibration.sides[side].fit) continue;
    draw_side(canvas, box, calibration.sides[side], side, sensing, !both || side == right_side);
    box.left += panel_size + panel_gap;
  }
  canvas.save(png);
}

}  // namespace syrinx
