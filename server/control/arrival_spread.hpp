// How much later than the promptest a stream's blocks arrive.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

namespace syrinx {

class ArrivalSpread {
 public:
  void add(double late_s) {
    const double bin =
        std::ceil(bins_an_octave * std::log2(std::max(1000 * late_s / least_ms, 1.0)));
    ++counts_[static_cast<std::size_t>(std::min(bin, static_cast<double>(counts_.size() - 1)))];
    ++total_;
  }

  /// The least `stream_delay_ms` that 999 blocks in 1000 would have met, rounded up by at most 9%.
  /// Empty until there are 500 to judge by.
  [[nodiscard]] std::optional<double> least_delay_ms() const {
    if (total_ < 500) return std::nullopt;
    std::size_t bin = counts_.size() - 1;
    for (std::uint64_t late = counts_[bin]; bin > 0 && 1000 * late < total_;)
      late += counts_[--bin];
    return std::ceil(10 * least_ms * std::exp2(static_cast<double>(bin) / bins_an_octave)) / 10;
  }

 private:
  static constexpr double least_ms = 0.5, bins_an_octave = 8;

  std::array<std::uint64_t, 96> counts_{};
  std::uint64_t total_ = 0;
};

}  // namespace syrinx
