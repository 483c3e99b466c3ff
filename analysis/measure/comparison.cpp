#include "analysis/measure/comparison.hpp"

#include <algorithm>
#include <cmath>

namespace syrinx {
namespace {

constexpr std::int64_t hop_ms = 10;

/// The moments of pairs of numbers.
struct Moments {
  void add(double a, double b) {
    ++count;
    sum_a += a;
    sum_b += b;
    sum_aa += a * a;
    sum_bb += b * b;
    sum_ab += a * b;
  }
  [[nodiscard]] double spread_a() const {
    return std::sqrt(std::max(count * sum_aa - sum_a * sum_a, 0.0));
  }
  [[nodiscard]] double spread_b() const {
    return std::sqrt(std::max(count * sum_bb - sum_b * sum_b, 0.0));
  }
  [[nodiscard]] double correlation() const {
    return (count * sum_ab - sum_a * sum_b) / (spread_a() * spread_b());
  }
  /// For values and their errors.
  [[nodiscard]] Distance distance() const { return {sum_b / sum_a, spread_b() / sum_a}; }

  double count = 0, sum_a = 0, sum_b = 0, sum_aa = 0, sum_bb = 0, sum_ab = 0;
};

}  // namespace

Comparison compare(const Analysis& song, const Analysis& copy,
                   const std::function<bool(std::int64_t ms)>& wanted) {
  Moments pitch;
  Moments sci;
  Moments envelope;
  std::size_t unmatched = 0;
  for (std::int64_t ms = 0; ms < song.ms(); ms += hop_ms) {
    if (wanted && !wanted(ms)) continue;
    envelope.add(std::sqrt(song.envelope[ms]), ms < copy.ms() ? std::sqrt(copy.envelope[ms]) : 0);
    if (!song.is_sung(ms)) continue;
    const Instant sung = song.at(ms);
    const Instant copied = copy.at(ms).voiced ? copy.at(ms) : Instant{};
    pitch.add(sung.hz, std::abs(sung.hz - copied.hz));
    sci.add(sung.sci, std::abs(sung.sci - copied.sci));
    unmatched += copied.voiced ? 0 : 1;
  }
  return {pitch.distance(), sci.distance(), envelope.correlation(),
          static_cast<std::size_t>(pitch.count), unmatched};
}

}  // namespace syrinx
