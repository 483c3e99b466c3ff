#include "server/experiment/detector_network.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "server/experiment/detector_input.hpp"

namespace syrinx {
namespace {

std::vector<double> exact_sums(const DetectorModel::Layer& layer, const std::vector<double>& in) {
  std::vector<double> sums(layer.biases.begin(), layer.biases.end());
  for (std::size_t i = 0; i < layer.weights.size(); ++i)
    sums[i / in.size()] += layer.weights[i] * in[i % in.size()];
  return sums;
}

TEST(DetectorNetwork, ItsShortWeightsGiveTheChancesOfTheExactOnes) {
  std::mt19937 random(1);
  const auto drawn = [&](std::size_t count) {
    std::vector<float> numbers(count);
    for (float& number : numbers) number = std::normal_distribution<float>(0, 0.2F)(random);
    return numbers;
  };
  DetectorModel model;
  model.layers[0] = {drawn(70 * detector_input_size), drawn(70)};
  model.layers[1] = {drawn(1400), drawn(20)};
  model.layers[2] = {drawn(100), drawn(5)};
  std::fill_n(model.layers[0].weights.begin(), detector_input_size,
              0.0F);  // A unit can die in training.
  DetectorNetwork network(model);
  const std::vector<float> input = drawn(detector_input_size);
  std::ranges::copy(input, network.input().begin());

  std::vector<double> sums = exact_sums(model.layers[0], {input.begin(), input.end()});
  for (const std::size_t layer : {1, 2}) {
    for (double& value : sums) value = std::max(value, 0.0);
    sums = exact_sums(model.layers[layer], sums);
  }
  const std::span<const float> chances = network.run();
  ASSERT_EQ(chances.size(), sums.size());
  for (std::size_t i = 1; i < sums.size(); ++i)
    EXPECT_NEAR(std::log(chances[i] / chances[0]), sums[i] - sums[0], 3e-4);
}

}  // namespace
}  // namespace syrinx
