// A detector's network, laid out to be run quickly.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "server/experiment/detector_model.hpp"

namespace syrinx {

/// Rectified linear units, and then a softmax. All but the constructor is real-time safe.
class DetectorNetwork {
 public:
  /// Their sums fit in a few wide vectors, and none waits for another.
  static constexpr std::size_t block_units = 64;

  /// Most of a run is spent waiting for the weights, so they are kept in 16 bits.
  struct Block {
    struct alignas(64) Weights : std::array<std::int16_t, block_units> {};

    std::array<float, block_units> biases{}, weight_steps{};
    std::vector<Weights> weights;  ///< By input.
  };

  explicit DetectorNetwork(const DetectorModel& model);

  [[nodiscard]] std::span<float> input() { return input_; }
  /// The chance of each kind, and then of none.
  std::span<const float> run();

 private:
  struct Layer {
    std::size_t units;
    std::vector<Block> blocks;
    std::vector<float> out;  ///< Of whole blocks.
  };

  std::vector<float> input_;
  std::vector<Layer> layers_;
};

}  // namespace syrinx
