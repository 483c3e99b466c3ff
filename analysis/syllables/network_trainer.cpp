#include "analysis/syllables/network_trainer.hpp"

#include <Eigen/Core>
#include <numeric>

#include "server/dsp/denormals.hpp"

namespace syrinx {
namespace {

using Matrix = Eigen::MatrixXf;

constexpr Eigen::Index first_units = 64, second_units = 48;
constexpr Eigen::Index batch_size = 128;
constexpr float adam_beta1 = 0.9F, adam_beta2 = 0.99F;
constexpr float weight_decay = 0.05F;

}  // namespace

struct NetworkTrainer::Network {
  /// Some of the network's numbers, with the running means of their slope and its square.
  struct Parameters {
    Parameters(Eigen::Index rows, Eigen::Index columns)
        : values(Matrix::Zero(rows, columns)), slope(values), mean(values), square(values) {}

    void descend(float rate, float decay) {
      mean += (1 - adam_beta1) * (slope - mean);
      square += (1 - adam_beta2) * (slope.cwiseAbs2() - square);
      values.array() -=
          rate * (mean.array() / (square.array().sqrt() + 1e-6F) + decay * values.array());
    }

    Matrix values, slope, mean, square;
  };

  struct TrainedLayer {
    TrainedLayer(Eigen::Index inputs, Eigen::Index units, Draws& draws)
        : weights(inputs, units), biases(units, 1) {
      const double reach = std::sqrt(3 / static_cast<double>(inputs));
      for (float& weight : weights.values.reshaped())
        weight = static_cast<float>(draws.between(-reach, reach));
    }

    Parameters weights, biases;  ///< A unit's weights are a column.
    Matrix in, out;              ///< So is an example.
  };

  /// Leaves the chances in the last layer's `out`.
  void forward() {
    for (std::size_t i = 0; i < layers.size(); ++i) {
      TrainedLayer& layer = layers[i];
      if (i > 0) layer.in = layers[i - 1].out.cwiseMax(0);
      layer.out.noalias() = layer.weights.values.transpose() * layer.in;
      layer.out.colwise() += layer.biases.values.col(0);
    }
    for (auto chances : layers.back().out.colwise()) {
      chances = (chances.array() - chances.maxCoeff()).exp();
      chances /= chances.sum();
    }
  }

  /// From the errors in the last layer's `out`.
  void backward(float rate) {
    for (std::size_t i = layers.size(); i-- > 0;) {
      TrainedLayer& layer = layers[i];
      layer.weights.slope.noalias() = layer.in * layer.out.transpose();
      layer.biases.slope = layer.out.rowwise().sum();
      if (i > 0) {
        Matrix& errors = layers[i - 1].out;
        errors.noalias() = layer.weights.values * layer.out;
        errors = (layer.in.array() > 0).select(errors, 0);
      }
      layer.weights.descend(rate, weight_decay);
      layer.biases.descend(rate, 0);
    }
  }

  std::array<TrainedLayer, 3> layers;
};

NetworkTrainer::NetworkTrainer(std::size_t kinds, Draws& draws)
    : network_(new Network{{{{detector_input_size, first_units, draws},
                             {first_units, second_units, draws},
                             {second_units, static_cast<Eigen::Index>(kinds) + 1, draws}}}}),
      draws_(draws) {}

NetworkTrainer::~NetworkTrainer() = default;

void NetworkTrainer::train(std::span<const TrainingExample> examples, float learning_rate) {
  const DenormalsOff denormals_off;
  std::vector<const TrainingExample*> order;
  for (const TrainingExample& example : examples) {
    order.push_back(&example);
    std::swap(order.back(), order[draws_.below(order.size())]);
  }
  Matrix& inputs = network_->layers.front().in;
  Matrix& errors = network_->layers.back().out;
  inputs.resize(detector_input_size, batch_size);
  for (std::span left = order; std::ssize(left) >= batch_size; left = left.subspan(batch_size)) {
    for (Eigen::Index i = 0; i < batch_size; ++i)
      std::ranges::copy(left[i]->input, inputs.col(i).data());
    network_->forward();
    for (Eigen::Index i = 0; i < batch_size; ++i) {
      errors(static_cast<Eigen::Index>(left[i]->kind), i) -= left[i]->chance;
      errors(errors.rows() - 1, i) -= 1 - left[i]->chance;
    }
    network_->backward(learning_rate);
  }
}

std::array<DetectorModel::Layer, 3> NetworkTrainer::layers() const {
  const auto numbers = [](const Network::Parameters& parameters) {
    const float* first = parameters.values.data();
    return std::vector<float>(first, first + parameters.values.size());
  };
  std::array<DetectorModel::Layer, 3> all;
  std::ranges::transform(network_->layers, all.begin(), [&](const Network::TrainedLayer& layer) {
    return DetectorModel::Layer{numbers(layer.weights), numbers(layer.biases)};
  });
  return all;
}

}  // namespace syrinx
