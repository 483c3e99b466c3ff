// Random numbers that are the same on every system, as the standard library's distributions are
// not.
#pragma once

#include <cmath>
#include <random>

namespace syrinx {

class Draws {
 public:
  explicit Draws(std::uint64_t seed) : bits_(seed) {}

  double between(double least, double most) {
    return least + (most - least) * static_cast<double>(bits_() >> 11U) * 0x1p-53;
  }
  /// Evenly in its logarithm.
  double scale_between(double least, double most) {
    return least * std::pow(most / least, between(0, 1));
  }
  bool with_chance(double chance) { return between(0, 1) < chance; }
  std::size_t below(std::size_t count) { return bits_() % count; }

 private:
  std::mt19937_64 bits_;
};

}  // namespace syrinx
