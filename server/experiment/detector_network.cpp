#include "server/experiment/detector_network.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/quad.hpp"
#include "server/experiment/detector_input.hpp"

namespace syrinx {
namespace {

/// Their sums all fit in registers, and none waits for another.
constexpr std::size_t block_quads = 8, block_units = 4 * block_quads;

void run_block(const float* numbers, std::span<const float> in, float* out) {
  std::array<Quad, block_quads> sums;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < block_quads; ++i) sums[i] = load_quad(numbers + 4 * i);
  for (const float value : in) {
    numbers += block_units;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < block_quads; ++i) sums[i] += value * load_quad(numbers + 4 * i);
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < block_quads; ++i) store_quad(sums[i], out + 4 * i);
}

}  // namespace

DetectorNetwork::DetectorNetwork(const DetectorModel& model) : input_(detector_input_size) {
  std::size_t inputs = input_.size();
  for (const DetectorModel::Layer& given : model.layers) {
    const std::size_t units = given.biases.size();
    const std::size_t room = (units + block_units - 1) / block_units * block_units;
    Layer& layer = layers_.emplace_back(
        Layer{inputs, units, std::vector<float>(room * (inputs + 1)), std::vector<float>(room)});
    for (std::size_t unit = 0; unit < units; ++unit) {
      const std::size_t first =
          unit / block_units * block_units * (inputs + 1) + unit % block_units;
      layer.numbers[first] = given.biases[unit];
      for (std::size_t i = 0; i < inputs; ++i)
        layer.numbers[first + (i + 1) * block_units] = given.weights[unit * inputs + i];
    }
    inputs = units;
  }
}

std::span<const float> DetectorNetwork::run() {
  std::span<float> values = input_;
  for (Layer& layer : layers_) {
    for (std::size_t unit = 0; unit < layer.units; unit += block_units)
      run_block(&layer.numbers[unit * (layer.inputs + 1)], values, &layer.out[unit]);
    values = std::span(layer.out).first(layer.units);
    if (&layer == &layers_.back()) break;
    for (float& value : values) value = std::max(value, 0.0F);
  }
  const float most = std::ranges::max(values);
  float sum = 0;
  for (float& chance : values) sum += chance = std::exp(chance - most);
  for (float& chance : values) chance /= sum;
  return values;
}

}  // namespace syrinx
