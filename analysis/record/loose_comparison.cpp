#include "analysis/record/loose_comparison.hpp"

#include <cmath>

namespace syrinx {

void LooseComparison::Energies::add(float sample) {
  const double value = std::isfinite(sample) ? sample : 1e30;
  of_samples += value * value;
  of_steps += (value - last) * (value - last);
  last = value;
}

void LooseComparison::add(std::span<const float> one, std::span<const float> other) {
  for (std::size_t i = 0; i < one.size(); ++i) {
    one_.add(one[i]);
    other_.add(other[i]);
    if (++filled_ < window_) continue;
    largest_ = largest();
    one_ = {.last = one_.last};
    other_ = {.last = other_.last};
    filled_ = 0;
  }
}

/// The steps between samples grow with frequency, so their energy over the samples' gives its
/// square.
Deviation LooseComparison::largest() const {
  const double floor = static_cast<double>(window_) * std::pow(10, loose_floor_db / 10);
  const double levels = (one_.of_samples + floor) / (other_.of_samples + floor);
  const double steps = (one_.of_steps + floor) / (other_.of_steps + floor);
  return {std::fmax(largest_.level_db, std::abs(10 * std::log10(levels))),
          std::fmax(largest_.cents, std::abs(600 * std::log2(steps / levels)))};
}

}  // namespace syrinx
