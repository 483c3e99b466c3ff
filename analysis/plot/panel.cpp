#include "analysis/plot/panel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace syrinx {
namespace {

constexpr Colour frame_colour = 0x555555;
constexpr double tick_length = 6;
constexpr double x_tick_room = 110;
constexpr double y_tick_room = 22;

/// The multiples of 1, 2 or 5 times a power of ten, at least `room` pixels apart.
std::vector<double> ticks_of(const Axis& axis, double pixels, double room) {
  const double least =
      std::max((axis.high - axis.low) * std::max(room / pixels, 1.0 / 16), axis.least_step);
  const double decade = std::pow(10, std::floor(std::log10(least)));
  constexpr std::array factors{1, 2, 5, 10};
  const double step =
      decade * *std::lower_bound(factors.begin(), factors.end() - 1, least / decade);
  std::vector<double> ticks;
  for (auto i = std::lround(std::ceil(axis.low / step)); static_cast<double>(i) * step <= axis.high;
       ++i)
    ticks.push_back(static_cast<double>(i) * step);
  return ticks;
}

std::string numeral(double value) {
  const char* sign = value < 0 ? "−" : "";
  if (std::abs(value) < 1e5 || std::fmod(value, 1e4) != 0)
    return fmt::format("{}{:.8g}", sign, std::abs(value));
  const double decade = std::floor(std::log10(std::abs(value)));
  return fmt::format("{}{:.8g}e{}", sign, std::abs(value) / std::pow(10, decade), decade);
}

}  // namespace

Axis Axis::around(std::string label, std::span<const double> values, double least_span) {
  double low = NAN;
  double high = NAN;
  for (const double value : values) {
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
  if (std::isnan(low)) return {std::move(label), 0, least_span};
  const double reach = 0.58 * std::max(high - low, least_span);
  return {std::move(label), (low + high) / 2 - reach, (low + high) / 2 + reach};
}

Panel::Panel(Canvas& canvas, Box box, Axis x, Axis y)
    : canvas_(canvas), box_(box), x_(std::move(x)), y_(std::move(y)) {}

double Panel::x_of(double value) const {
  return box_.left + box_.width * (value - x_.low) / (x_.high - x_.low);
}

double Panel::y_of(double value) const {
  return box_.bottom() - box_.height * (value - y_.low) / (y_.high - y_.low);
}

void Panel::draw_grid() const {
  constexpr Colour faint = 0xE8E8E8;
  for (const double tick : ticks_of(y_, box_.height, y_tick_room))
    canvas_.fill({box_.left, std::round(y_of(tick)), box_.width, 1}, faint);
  for (const double tick : ticks_of(x_, box_.width, x_tick_room))
    canvas_.fill({std::round(x_of(tick)), box_.top, 1, box_.height}, faint);
}

void Panel::draw_axes(bool number_x) const {
  canvas_.fill({box_.left - 1, box_.top, 1, box_.height + 1}, frame_colour);
  canvas_.fill({box_.left, box_.bottom(), box_.width, 1}, frame_colour);
  for (const double tick : ticks_of(y_, box_.height, y_tick_room)) {
    canvas_.fill({box_.left - tick_length, std::round(y_of(tick)), tick_length, 1}, frame_colour);
    canvas_.text({box_.left - 2 * tick_length, y_of(tick)}, numeral(tick),
                 {.size = 17, .align = 1});
  }
  canvas_.text({box_.left - 88, box_.top + box_.height / 2}, y_.label,
               {.align = 0.5, .upright = true});
  for (const double tick : ticks_of(x_, box_.width, x_tick_room)) {
    canvas_.fill({std::round(x_of(tick)), box_.bottom(), 1, tick_length}, frame_colour);
    if (number_x)
      canvas_.text({x_of(tick), box_.bottom() + 22}, numeral(tick), {.size = 17, .align = 0.5});
  }
  if (number_x)
    canvas_.text({box_.left + box_.width / 2, box_.bottom() + 52}, x_.label, {.align = 0.5});
}

/// A step of more than a sixth of the panel is a jump, and is not joined up.
void Panel::draw(std::span<const Trace> traces) const {
  double legend_y = box_.top + 14;
  for (const Trace& trace : traces) {
    std::vector<Point> points;
    for (std::size_t i = 0; i < trace.values.size(); ++i) {
      const double share =
          (static_cast<double>(i) + 0.5) / static_cast<double>(trace.values.size());
      const double y = y_of(std::clamp(trace.values[i], y_.low, y_.high));
      if (trace.jumps && !points.empty() && std::abs(y - points.back().y) > box_.height / 6)
        points.push_back({NAN, NAN});
      points.push_back({box_.left + share * box_.width, y});
    }
    canvas_.line(points, trace.colour, trace.width);
    add_to_legend(trace.name, trace.colour, trace.width + 1, legend_y);
  }
}

void Panel::draw(std::span<const Curve> curves) const {
  double legend_y = box_.top + 14;
  for (const Curve& curve : curves) {
    std::vector<Point> points;
    for (const auto [x, y] : curve.points) {
      const bool inside = x >= x_.low && x <= x_.high && y >= y_.low && y <= y_.high;
      if (inside) points.push_back({x_of(x), y_of(y)});
      if (curve.dots || !inside) points.push_back({NAN, NAN});
    }
    canvas_.line(points, curve.colour, curve.width);
    add_to_legend(curve.name, curve.colour, std::min(curve.width, 8.0), legend_y);
  }
}

void Panel::draw_bar(double from_x, double to_x, double y, Colour colour) const {
  canvas_.fill({x_of(from_x), y_of(y), x_of(to_x) - x_of(from_x), box_.bottom() - y_of(y)}, colour);
}

void Panel::add_to_legend(const std::string& name, Colour colour, double width, double& y) const {
  if (name.empty()) return;
  canvas_.line(std::array{Point{box_.right() + 16, y}, Point{box_.right() + 38, y}}, colour, width);
  canvas_.text({box_.right() + 46, y}, name, {.size = 17});
  y += 26;
}

}  // namespace syrinx
