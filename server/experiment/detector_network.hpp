// A detector's network, laid out to be run quickly.
#pragma once

#include <span>
#include <vector>

#include "server/experiment/detector_model.hpp"

namespace syrinx {

/// Rectified linear units, and then a softmax. All but the constructor is real-time safe.
class DetectorNetwork {
 public:
  explicit DetectorNetwork(const DetectorModel& model);

  [[nodiscard]] std::span<float> input() { return input_; }
  /// The chance of each kind, and then of none.
  std::span<const float> run();

 private:
  struct Layer {
    std::size_t inputs, units;
    /// For each block of units in turn: their biases, and then their weights for each input.
    std::vector<float> numbers;
    std::vector<float> out;  ///< Of whole blocks.
  };

  std::vector<float> input_;
  std::vector<Layer> layers_;
};

}  // namespace syrinx
