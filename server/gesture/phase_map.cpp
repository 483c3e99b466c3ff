#include "server/gesture/phase_map.hpp"

#include <array>

#include "server/gesture/tract_response.hpp"

namespace syrinx {

Extent usual_extent(Model model) {
  constexpr std::array<Extent, model_facts.size()> extents{
      {{-0.3, 0.1, -1, 0.3}, {0, 5000, 1e6, 2e9}, {0, 30000, 1e4, 8e5}, {1950, 2200, 0.016, 0.8}}};
  return extents[static_cast<std::size_t>(model)];
}

PhaseMap::PhaseMap(const Voicing& voicing, const Extent& its_extent, std::size_t side)
    : model(voicing.model),
      extent(its_extent),
      size(side),
      cells(side * side),
      bifurcations(bifurcations_of(model)) {
  const ModelFacts& facts = facts_of(model);
  const Bins response = tract_response(voicing);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) {
      const Pose pose{facts.pressure.control(pressure(static_cast<double>(column))),
                      facts.tension.control(tension(static_cast<double>(row)))};
      const std::optional<LimitCycle> cycle = LimitCycle::reached(model, pose);
      if (!cycle) continue;
      const double hz = cycle->frequency() / scaled_frequency(1, voicing.gamma);
      cells[row * size + column] = {hz, sci_of(harmonics_of(*cycle), hz, response, voicing.source),
                                    cycle->peak_to_peak()};
    }
  }
}

double PhaseMap::pressure(double column) const {
  return std::lerp(extent.least_pressure, extent.most_pressure,
                   (column + 0.5) / static_cast<double>(size));
}

double PhaseMap::tension(double row) const {
  return std::lerp(extent.least_tension, extent.most_tension,
                   (row + 0.5) / static_cast<double>(size));
}

/// Marching squares.
std::vector<PhaseMap::Stroke> PhaseMap::contour(double hz) const {
  constexpr std::array<std::array<std::size_t, 2>, 5> round{
      {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};
  std::vector<Stroke> strokes;
  for (std::size_t cell = 0; cell + size < cells.size(); ++cell) {
    const std::size_t row = cell / size;
    const std::size_t column = cell % size;
    std::vector<std::array<double, 2>> crossings;
    for (std::size_t side = 0; side < 4 && column + 1 < size; ++side) {
      const auto [x, y] = round[side];
      const auto [to_x, to_y] = round[side + 1];
      const double from = at(column + x, row + y).hz;
      const double share = (hz - from) / (at(column + to_x, row + to_y).hz - from);
      const auto between = [share](std::size_t one, std::size_t other) {
        return std::lerp(static_cast<double>(one), static_cast<double>(other), share);
      };
      if (share >= 0 && share < 1)
        crossings.push_back(
            {pressure(between(column + x, column + to_x)), tension(between(row + y, row + to_y))});
    }
    if (crossings.size() == 2)
      strokes.push_back({crossings[0][0], crossings[0][1], crossings[1][0], crossings[1][1]});
  }
  return strokes;
}

}  // namespace syrinx
