#include "server/gesture/model_table.hpp"

#include <algorithm>
#include <cmath>

#include "server/gesture/per_model.hpp"

namespace syrinx {
namespace {

// Rows are even in the root of −α, as the swing is near an onset.
constexpr int chart_rows = 24;
constexpr int chart_columns = 36;
constexpr double first_root = 0.04;

/// The grid's line below a share of its width, and how far past that line it is.
std::pair<int, double> cell_at(double share, int lines) {
  const double place = std::clamp(share, 0.0, 1.0) * (lines - 1);
  const int below = std::min(static_cast<int>(place), lines - 2);
  return {below, place - below};
}

}  // namespace

const ModelTable& ModelTable::instance(Model model) {
  return table_for<ModelTable>(model, [](Model own) { return ModelTable(own); });
}

ModelTable::ModelTable(Model model) : model_(model) {
  for (int row = 0; row < chart_rows; ++row) {
    const double root = std::lerp(first_root, 1.0, row / (chart_rows - 1.0));
    for (int column = 0; column < chart_columns; ++column) {
      const auto cycle =
          LimitCycle::reached(model, {-root * root, beta_at(column / (chart_columns - 1.0))});
      nodes_.push_back(cycle
                           ? std::optional(Node{std::log(cycle->frequency()), harmonics_of(*cycle)})
                           : std::nullopt);
    }
  }
}

/// Pitch goes as the root of the stiffness, but for the physical model.
double ModelTable::beta_at(double share) const {
  const Scale& k = facts_of(model_).tension;
  return k.control(model_ == Model::physical ? std::lerp(k.least, k.most, share)
                                             : k.least * std::pow(k.most / k.least, share));
}

double ModelTable::share_of(double beta) const {
  const Scale& k = facts_of(model_).tension;
  const double value = std::max<double>(k.value(beta), k.least);
  return model_ == Model::physical ? (value - k.least) / (k.most - k.least)
                                   : std::log(value / k.least) / std::log(k.most / k.least);
}

std::array<ModelTable::Corner, 4> ModelTable::around(Pose pose) const {
  const double root = std::sqrt(std::max(-pose.alpha, 0.0));
  const auto [row, up] = cell_at((root - first_root) / (1 - first_root), chart_rows);
  const auto [column, across] = cell_at(share_of(pose.beta), chart_columns);
  std::array<Corner, 4> corners{};
  for (int i = 0; i < 4; ++i) {
    const std::optional<Node>& node = nodes_[(row + i / 2) * chart_columns + column + i % 2];
    corners[i] = {node ? &*node : nullptr,
                  (i / 2 == 1 ? up : 1 - up) * (i % 2 == 1 ? across : 1 - across)};
  }
  return corners;
}

double ModelTable::frequency(Pose pose) const {
  double sum = 0;
  double singing = 0;
  for (const auto [node, weight] : around(pose)) {
    if (node == nullptr) continue;
    sum += weight * node->log_frequency;
    singing += weight;
  }
  return pose.alpha < 0 && singing > 0.25 ? std::exp(sum / singing) : 0;
}

const Harmonics& ModelTable::harmonics_db(Pose pose) const {
  static constexpr Harmonics silence = [] {
    Harmonics levels{};
    levels.fill(-300);
    return levels;
  }();
  const Corner nearest = std::ranges::max(around(pose), {}, [](const Corner& corner) {
    return corner.node != nullptr ? corner.weight : -1;
  });
  return nearest.node != nullptr ? nearest.node->harmonics_db : silence;
}

}  // namespace syrinx
