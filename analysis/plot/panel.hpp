// A pair of labelled axes on a canvas.
#pragma once

#include <string>
#include <vector>

#include "analysis/plot/canvas.hpp"

namespace syrinx {

struct Axis {
  /// The least axis that holds these values, with a margin. NaNs are passed over.
  static Axis around(std::string label, std::span<const double> values, double least_span);

  std::string label;
  double low, high;
  double least_step = 0;  ///< Between its ticks.
};

/// Values that are evenly spaced along a panel's width.
struct Trace {
  std::string name;  ///< For the legend; or empty.
  Colour colour;
  std::vector<double> values;
  double width = 2;
  bool jumps = true;  ///< Whether a large step is left as a gap.
};

/// Points in the axes' own units.
struct Curve {
  std::string name;  ///< For the legend; or empty.
  Colour colour;
  std::vector<Point> points;
  bool dots;  ///< Whether they stand apart.
  double width = dots ? 5 : 3;
};

class Panel {
 public:
  Panel(Canvas& canvas, Box box, Axis x, Axis y);

  void draw_grid() const;
  /// Only the lowest of a stack of panels needs its x axis numbered.
  void draw_axes(bool number_x) const;
  /// With their legend, in the margin on the right.
  void draw(std::span<const Trace> traces) const;
  /// Likewise. What lies outside the axes is left out.
  void draw(std::span<const Curve> curves) const;
  /// From the foot of the panel up.
  void draw_bar(double from_x, double to_x, double y, Colour colour) const;
  /// On the canvas.
  [[nodiscard]] double x_of(double value) const;
  [[nodiscard]] double y_of(double value) const;

 private:
  void add_to_legend(const std::string& name, Colour colour, double width, double& y) const;

  Canvas& canvas_;
  Box box_;
  Axis x_, y_;
};

}  // namespace syrinx
