// How long the daemon has kept what it was sent. Converters, the network and the air come on top.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>

namespace syrinx {

/// Counts in buckets of a sixteenth of an octave, from 8 µs to 4 s.
struct LatencyHistogram {
  static constexpr std::size_t buckets_an_octave = 16;
  static constexpr int lowest_octave = -17;

  /// The last bucket also takes all that is longer.
  static double upper_bound_s(std::size_t bucket) {
    return std::exp2(lowest_octave + static_cast<double>(bucket) / buckets_an_octave);
  }

  void add(double seconds) {
    seconds = std::max(seconds, 0.0);
    const double bucket = std::ceil((std::log2(seconds) - lowest_octave) * buckets_an_octave);
    ++counts[static_cast<std::size_t>(
        std::clamp(bucket, 0.0, static_cast<double>(counts.size() - 1)))];
    sum_s += seconds;
  }

  std::string_view path;
  std::array<std::uint64_t, 19 * buckets_an_octave + 1> counts{};
  double sum_s = 0;
};

/// Each from a datagram's arrival. Times of frames are read from the card's clock.
struct Latencies {
  [[nodiscard]] auto all() const { return std::array{&stream, &gesture, &render}; }

  LatencyHistogram stream{"stream"};    ///< To when the card asks for the block's first frame.
  LatencyHistogram gesture{"gesture"};  ///< To when it asks for its next period.
  LatencyHistogram render{"render"};    ///< To the answer's sending.
};

}  // namespace syrinx
