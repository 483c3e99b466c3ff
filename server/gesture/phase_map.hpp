// A model's plane of pressure and tension: where it sings, at what pitch, and how richly.
#pragma once

#include <cmath>
#include <vector>

#include "server/dsp/bifurcations.hpp"
#include "server/dsp/voicing.hpp"

namespace syrinx {

/// In the model's own units.
struct Extent {
  double least_pressure, most_pressure, least_tension, most_tension;
};

/// The part of the plane that the model's paper uses.
Extent usual_extent(Model model);

struct PhaseMap {
  /// NaN where the model is silent.
  struct Cell {
    double hz = NAN, sci = NAN, peak_to_peak = NAN;
  };
  /// From one place to another, in the model's own units.
  struct Stroke {
    double pressure, tension, to_pressure, to_tension;
  };

  /// Each cell is what a note at its centre settles into, heard through the voicing's tract.
  PhaseMap(const Voicing& voicing, const Extent& its_extent, std::size_t side);

  [[nodiscard]] double pressure(double column) const;
  [[nodiscard]] double tension(double row) const;
  [[nodiscard]] const Cell& at(std::size_t column, std::size_t row) const {
    return cells[row * size + column];
  }
  /// The line of that pitch, in pieces.
  [[nodiscard]] std::vector<Stroke> contour(double hz) const;

  Model model;
  Extent extent;
  std::size_t size;  ///< Columns, and rows.
  std::vector<Cell> cells;
  Bifurcations bifurcations;
};

}  // namespace syrinx
