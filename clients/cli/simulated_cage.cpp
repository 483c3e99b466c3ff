#include "clients/cli/simulated_cage.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/decibels.hpp"
#include "server/dsp/frames.hpp"
#include "server/dsp/sinc.hpp"
#include "server/dsp/uniform_draw.hpp"

namespace syrinx {
namespace {

using CageInterpolator = Sinc<4>;
/// Frames that are kept behind the microphone's place, for the interpolation.
constexpr std::int64_t frames_behind = 2048;

}  // namespace

SimulatedCage::SimulatedCage(double level_db, double delay_ms, double input_rate,
                             double output_rate)
    : delay_ms_(delay_ms), input_rate_(input_rate), output_rate_(output_rate) {
  constexpr std::uint64_t reflections = 40;
  constexpr double decay_ms = 8;
  first_ -= frames_behind;
  double energy = 0;
  for (std::uint64_t i = 0; i < reflections; ++i) {
    const double later_ms = 0.5 + static_cast<double>(i) + uniform_draw(1, i);
    const double gain = (uniform_draw(2, i) < 0.5 ? 1 : -1) * std::exp(-later_ms / decay_ms);
    ways_.emplace_back(frames_in_ms(delay_ms + later_ms, output_rate), gain);
    energy += gain * gain;
  }
  const double direct = from_decibels(level_db) / std::sqrt(1.5);
  for (auto& [delay, gain] : ways_) gain *= static_cast<float>(direct * std::sqrt(0.5 / energy));
  ways_.emplace_back(frames_in_ms(delay_ms, output_rate), direct);
}

std::size_t SimulatedCage::longest_block() const {
  return std::max<std::size_t>(frames_in_ms(delay_ms_ - shortest_delay_ms / 2, input_rate_), 1);
}

void SimulatedCage::add_echo(Signal& block) {
  const std::vector<Channel>& channels = block.layout.channels();
  const auto column =
      static_cast<std::size_t>(std::ranges::find(channels, Channel::sound) - channels.begin());
  const double step = output_rate_ / input_rate_;
  const double width = std::max(step, 1.0);
  const auto reach = static_cast<std::size_t>(std::ceil(CageInterpolator::reach * width));
  for (std::size_t i = 0; i < block.frames(); ++i) {
    const double place = static_cast<double>(heard_++) * step - static_cast<double>(first_);
    const auto before = static_cast<std::size_t>(place);
    arriving_.resize(std::max(arriving_.size(), before + reach + 1));
    block.samples[i * channels.size() + column] +=
        CageInterpolator::instance().at(std::span(arriving_).subspan(before + 1 - reach, 2 * reach),
                                        place - std::floor(place), width);
  }
}

void SimulatedCage::play(std::span<const float> sound) {
  if (const std::int64_t old = played_ - frames_behind - first_; old > 16 * frames_behind) {
    arriving_.erase(arriving_.begin(), arriving_.begin() + std::min(old, std::ssize(arriving_)));
    first_ += old;
  }
  for (const auto& [delay, gain] : ways_) {
    const std::size_t at = played_ - first_ + delay;
    arriving_.resize(std::max(arriving_.size(), at + sound.size()));
    for (std::size_t i = 0; i < sound.size(); ++i) arriving_[at + i] += gain * sound[i];
  }
  played_ += std::ssize(sound);
}

}  // namespace syrinx
