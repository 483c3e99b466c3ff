// What the tonal, flapping and physical models sound like all over their planes, measured on a
// grid.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "server/gesture/normal_form_table.hpp"

namespace syrinx {

/// All but the first `instance` for a model is real-time safe.
class ModelTable {
 public:
  static const ModelTable& instance(Model model);

  /// In radians of scaled time; 0 where it is silent.
  [[nodiscard]] double frequency(Pose pose) const;
  /// At the nearest point of the grid that sings, of the four around it.
  [[nodiscard]] const Harmonics& harmonics_db(Pose pose) const;

 private:
  struct Node {
    double log_frequency;
    Harmonics harmonics_db;
  };
  struct Corner {
    const Node* node;  ///< Null where it is silent.
    double weight;
  };

  explicit ModelTable(Model model);
  [[nodiscard]] double beta_at(double share) const;
  [[nodiscard]] double share_of(double beta) const;
  [[nodiscard]] std::array<Corner, 4> around(Pose pose) const;

  Model model_;
  std::vector<std::optional<Node>> nodes_;
};

}  // namespace syrinx
