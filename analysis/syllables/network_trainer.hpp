// Fits a detector's network to examples, by AdamW (Loshchilov and Hutter 2019).
#pragma once

#include <memory>
#include <span>

#include "analysis/syllables/training_examples.hpp"

namespace syrinx {

class NetworkTrainer {
 public:
  /// It starts from random weights. The draws must outlive it.
  NetworkTrainer(std::size_t kinds, Draws& draws);
  ~NetworkTrainer();

  /// One pass through the examples, in a random order.
  void train(std::span<const TrainingExample> examples, float learning_rate);
  [[nodiscard]] std::array<DetectorModel::Layer, 3> layers() const;

 private:
  struct Network;
  std::unique_ptr<Network> network_;
  Draws& draws_;
};

}  // namespace syrinx
