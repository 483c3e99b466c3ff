#include "server/experiment/detector_network.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/dsp/quad.hpp"
#include "server/dsp/wide_vectors.hpp"
#include "server/experiment/detector_input.hpp"

namespace syrinx {
namespace {

using Block = DetectorNetwork::Block;
constexpr std::size_t block_units = DetectorNetwork::block_units;

void place(std::span<const float> weights, std::size_t unit, Block& block) {
  const double step = double{peak_of(weights)} / std::numeric_limits<std::int16_t>::max();
  block.weight_steps[unit] = static_cast<float>(step);
  for (std::size_t i = 0; i < weights.size() && step > 0; ++i)
    block.weights[i][unit] = static_cast<std::int16_t>(std::lround(weights[i] / step));
}

SYRINX_WIDE_VECTORS
void run_block(const Block& block, std::span<const float> in, float* out) {
  std::array<float, block_units> sums{};
  for (std::size_t input = 0; input < in.size(); ++input) {
    const float value = in[input];
    const Block::Weights& weights = block.weights[input];
#pragma omp simd
    for (std::size_t i = 0; i < block_units; ++i) sums[i] += value * static_cast<float>(weights[i]);
  }
#pragma omp simd
  for (std::size_t i = 0; i < block_units; ++i)
    out[i] = block.biases[i] + block.weight_steps[i] * sums[i];
}

}  // namespace

DetectorNetwork::DetectorNetwork(const DetectorModel& model) : input_(detector_input_size) {
  std::size_t inputs = input_.size();
  for (const DetectorModel::Layer& given : model.layers) {
    const std::size_t units = given.biases.size();
    const std::size_t blocks = (units + block_units - 1) / block_units;
    const Block empty{.weights = std::vector<Block::Weights>(inputs)};
    Layer& layer = layers_.emplace_back(
        Layer{units, std::vector(blocks, empty), std::vector<float>(blocks * block_units)});
    for (std::size_t unit = 0; unit < units; ++unit) {
      Block& block = layer.blocks[unit / block_units];
      block.biases[unit % block_units] = given.biases[unit];
      place(std::span(given.weights).subspan(unit * inputs, inputs), unit % block_units, block);
    }
    inputs = units;
  }
}

std::span<const float> DetectorNetwork::run() {
  std::span<float> values = input_;
  for (Layer& layer : layers_) {
    for (std::size_t i = 0; i < layer.blocks.size(); ++i)
      run_block(layer.blocks[i], values, &layer.out[i * block_units]);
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
