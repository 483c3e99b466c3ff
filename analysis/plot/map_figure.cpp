#include "analysis/plot/map_figure.hpp"

#include <fmt/core.h>
#include <optional>

#include <algorithm>

#include "analysis/plot/panel.hpp"
#include "analysis/plot/shading.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {
namespace {

constexpr Box map_box{130, 100, 860, 720};
constexpr Colour silence_colour = 0xDDE2E8;
constexpr Colour contour_colour = 0x444444;
constexpr float darkest_sci = 0.55F;  // So that lines can be read on it.

void shade_cells(Canvas& canvas, const PhaseMap& map) {
  std::vector<double> scis;
  for (const PhaseMap::Cell& cell : map.cells) {
    if (std::isfinite(cell.sci)) scis.push_back(cell.sci);
  }
  std::ranges::sort(scis);
  const double top = std::max(scis.empty() ? 0 : scis[scis.size() * 99 / 100], 1.1);
  std::vector<Colour> pixels;
  for (std::size_t row = map.size; row-- > 0;) {
    for (std::size_t column = 0; column < map.size; ++column) {
      const PhaseMap::Cell& cell = map.at(column, row);
      const double share =
          std::isnan(cell.sci) ? 0 : std::log(std::min(cell.sci, top)) / std::log(top);
      pixels.push_back(std::isnan(cell.hz) ? silence_colour
                                           : shade(darkest_sci * static_cast<float>(share)));
    }
  }
  canvas.image(map_box, pixels, map.size);

  const double left = map_box.right() + 16;
  draw_scale(canvas, {left, map_box.bottom() - 300, 22, 250}, darkest_sci,
             fmt::format("SCI {:.2g} or more", top), "SCI 1, a pure tone");
  canvas.fill({left, map_box.bottom() - 24, 22, 22}, silence_colour);
  canvas.text({left + 30, map_box.bottom() - 13}, "silent", {.size = 17});
}

/// Round pitches, each with its name where that has room.
void draw_contours(Canvas& canvas, const Panel& panel, const PhaseMap& map) {
  double highest = 0;
  for (const PhaseMap::Cell& cell : map.cells) highest = std::fmax(highest, cell.hz);
  constexpr std::array steps{100.0, 250.0, 500.0, 1000.0};
  const double step = *std::lower_bound(steps.begin(), steps.end() - 1, highest / 10);
  std::vector<Point> labels;
  for (int line = 1; line * step < highest; ++line) {
    std::vector<Point> points;
    std::optional<Point> place;
    const Point wanted{map_box.left + 0.25 * map_box.width, map_box.top + map_box.height / 2};
    const auto awkwardness = [&](Point at) {
      const bool crowded = std::ranges::any_of(labels, [&](Point other) {
        return std::abs(other.x - at.x) < 80 && std::abs(other.y - at.y) < 22;
      });
      const bool inside =
          at.y > map_box.top + 24 && at.x > map_box.left + 40 && at.x < map_box.right() - 40;
      return crowded || !inside ? INFINITY : std::hypot(3 * (at.x - wanted.x), at.y - wanted.y);
    };
    for (const PhaseMap::Stroke& stroke : map.contour(line * step)) {
      const Point from{panel.x_of(stroke.pressure), panel.y_of(stroke.tension)};
      points.insert(
          points.end(),
          {from, {panel.x_of(stroke.to_pressure), panel.y_of(stroke.to_tension)}, {NAN, NAN}});
      if (awkwardness(from) < (place ? awkwardness(*place) : INFINITY)) place = from;
    }
    canvas.line(points, contour_colour, 1);
    if (!place) continue;
    labels.push_back(*place);
    canvas.text({place->x, place->y - 10}, fmt::format("{:g} kHz", line * step / 1000),
                {.size = 15, .align = 0.5});
  }
}

}  // namespace

void write_map(const Path& png, const PhaseMap& map, std::span<const Gesture> gestures,
               const std::string& caption) {
  const ModelFacts& facts = facts_of(map.model);
  Canvas canvas(static_cast<int>(map_box.right() + 230), static_cast<int>(map_box.bottom() + 80));
  canvas.text({map_box.left, 30}, fmt::format("Bifurcation diagram: {}", facts.name),
              {.size = 22, .bold = true});
  canvas.text({map_box.left, 62}, caption);
  const Extent& extent = map.extent;
  const Panel panel(
      canvas, map_box,
      {std::string(facts.pressure.label), extent.least_pressure, extent.most_pressure},
      {std::string(facts.tension.label), extent.least_tension, extent.most_tension});
  shade_cells(canvas, map);
  draw_contours(canvas, panel, map);

  std::vector<Curve> curves;
  const auto add = [&](Curve curve, std::span<const Pose> poses) {
    for (const Pose pose : poses)
      curve.points.push_back({facts.pressure.value(pose.alpha), facts.tension.value(pose.beta)});
    if (std::ranges::any_of(curve.points, [&](Point at) {
          return at.x >= extent.least_pressure && at.x <= extent.most_pressure &&
                 at.y >= extent.least_tension && at.y <= extent.most_tension;
        }))
      curves.push_back(std::move(curve));
  };
  add({"Hopf", 0x0072B2, {}, false}, map.bifurcations.hopf);
  add({"saddle-node", 0x009E73, {}, false}, map.bifurcations.saddle_node);
  add({"Takens–Bogdanov", 0x000000, {}, true, 13}, map.bifurcations.takens_bogdanov);
  for (std::size_t source = 0; source < source_count; ++source) {
    std::vector<Pose> path;
    for (const Gesture& gesture : gestures)
      path.push_back(gesture[control::gain(source)] > 0 ? pose_of(gesture, source)
                                                        : Pose{NAN, NAN});
    add({source == 0 ? "gesture" : "second source",
         source == 0 ? 0x68227AU : 0xCC79A7U,
         {},
         false,
         2},
        path);
  }
  panel.draw(curves);
  panel.draw_axes(true);
  canvas.save(png);
}

}  // namespace syrinx
