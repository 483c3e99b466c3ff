// A muscle's recent past, and what a calibration has learnt to read from it. A syringeal muscle
// bursts before a syllable and can be idle during it, so its present level says little.
// Real-time safe.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>

namespace syrinx {

/// The edges of the windows, in milliseconds before now.
inline constexpr std::array<std::size_t, 9> history_edges_ms{0, 6, 12, 20, 30, 42, 56, 74, 96};

/// 1, and then the square root of the rectified EMG's mean in each window. The root keeps one large
/// spike from outweighing a burst.
using HistoryTerms = std::array<double, history_edges_ms.size()>;

class MuscleHistory {
 public:
  /// Each millisecond's mean of the rectified EMG, the newest first.
  using Past = std::array<float, history_edges_ms.back()>;

  explicit MuscleHistory(const Past& past = {}) : past_(past) {}

  void add(double rectified) {
    std::ranges::rotate(past_, past_.end() - 1);
    past_[0] = static_cast<float>(rectified);
  }

  /// The EMG is divided by `scale`.
  [[nodiscard]] HistoryTerms terms(double scale) const {
    HistoryTerms terms{1};
    for (std::size_t i = 1; i < terms.size(); ++i) {
      const std::size_t from = history_edges_ms[i - 1];
      const std::size_t to = history_edges_ms[i];
      const double sum = std::accumulate(past_.begin() + from, past_.begin() + to, 0.0);
      terms[i] = std::sqrt(std::max(sum, 0.0) / static_cast<double>(to - from) / scale);
    }
    return terms;
  }

 private:
  Past past_;
};

struct HistoryMap {
  [[nodiscard]] bool has_loudness() const { return loudness_weights != HistoryTerms{}; }
  /// As a share of the song's full amplitude. 0 is silence.
  [[nodiscard]] double loudness(const HistoryTerms& terms) const {
    return std::max(weighted(loudness_weights, terms), 0.0);
  }
  [[nodiscard]] double hz(const HistoryTerms& terms) const {
    const double root = std::max(weighted(pitch_weights, terms), 0.0);
    return std::min(std::max(root * root, low_hz), high_hz);
  }
  static double weighted(const HistoryTerms& weights, const HistoryTerms& terms) {
    return std::inner_product(weights.begin(), weights.end(), terms.begin(), 0.0);
  }

  HistoryTerms loudness_weights{}, pitch_weights{};
  double low_hz = 0, high_hz = 0;
};

}  // namespace syrinx
