// The latest samples of a signal, and how alike two stretches of them are.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace syrinx {

/// In eight running sums, whose order is the source's. So the compiler can use vectors, and every
/// build gets the same bits.
inline float dot(std::span<const float> one, std::span<const float> other) {
  std::array<float, 8> sums{};
  const std::size_t whole = one.size() / sums.size() * sums.size();
  for (std::size_t i = 0; i < whole; i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane)
      sums[lane] += one[i + lane] * other[i + lane];
  }
  for (std::size_t i = whole; i < one.size(); ++i) sums[0] += one[i] * other[i];
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

/// All but the constructor is real-time safe.
class SampleHistory {
 public:
  struct Match {
    double lag = 0;
    double likeness = 0;  ///< 1 for a perfect repeat, and 0 for none.
  };

  explicit SampleHistory(std::size_t size) : size_(size), end_(size), room_(2 * size) {}

  void push(float sample) {
    room_[end_] = sample;
    if (++end_ == room_.size()) slide();
  }

  void push(std::span<const float> samples) {
    while (!samples.empty()) {
      const std::span part = samples.first(std::min(samples.size(), room_.size() - end_));
      std::ranges::copy(part, &room_[end_]);
      end_ += part.size();
      if (end_ == room_.size()) slide();
      samples = samples.subspan(part.size());
    }
    // Many cages have more of these than a processor can follow by itself.
    __builtin_prefetch(&room_[std::min(end_ + 2 * cache_line_samples, room_.size() - 1)], 1);
  }

  /// So many samples, the oldest first, of which the last is `age` before the newest. They are
  /// valid until the next push.
  [[nodiscard]] std::span<const float> last(std::size_t count, std::size_t age = 0) const {
    return {room_.data() + end_ - age - count, count};
  }

  /// The lag within a range at which the newest `window` samples best repeat earlier ones, to a
  /// fraction of a sample. `cost` gives what to take off a lag's likeness. With no peak in the
  /// range, the lag is 0.
  template <class Cost>
  [[nodiscard]] Match best_match(std::size_t window, std::size_t shortest, std::size_t longest,
                                 Cost cost) const {
    const std::span newest = last(window);
    const double own_energy = dot(newest, newest);
    double energy = dot(last(window, shortest - 1), last(window, shortest - 1));
    const auto likeness_at = [&](std::size_t lag) {
      const std::span earlier = last(window + 1, lag);
      const double likeness =
          2 * dot(newest, earlier.subspan(1)) / (own_energy + energy + faintest_energy);
      energy = std::max(energy + double{earlier.front()} * earlier.front() -
                            double{earlier.back()} * earlier.back(),
                        0.0);
      return likeness;
    };
    Match best;
    double best_score = -INFINITY;
    double before = likeness_at(shortest - 1);
    double here = likeness_at(shortest);
    for (std::size_t lag = shortest; lag <= longest; ++lag) {
      const double after = likeness_at(lag + 1);
      if (here > before && here >= after) {
        const double offset = (after - before) / (2 * (2 * here - before - after));
        const Match match{static_cast<double>(lag) + offset, here + offset * (after - before) / 4};
        if (const double score = match.likeness - cost(match.lag); score > best_score) {
          best_score = score;
          best = match;
        }
      }
      before = here;
      here = after;
    }
    return best;
  }

  [[nodiscard]] Match best_match(std::size_t window, std::size_t shortest,
                                 std::size_t longest) const {
    return best_match(window, shortest, longest, [](double /*lag*/) { return 0.0; });
  }

 private:
  static constexpr double faintest_energy = 1e-20;
  static constexpr std::size_t cache_line_samples = 16;

  void slide() {
    std::copy_n(&room_[size_], size_, room_.begin());
    end_ = size_;
  }

  std::size_t size_, end_;
  std::vector<float> room_;  ///< It is no ring, so that any stretch is contiguous.
};

}  // namespace syrinx
