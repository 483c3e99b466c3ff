// Where an envelope, of one power a millisecond, has its syllables.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace syrinx {

/// From one millisecond up to another.
struct Span {
  std::int64_t first_ms;
  std::int64_t last_ms;
};

/// Under a Hann window of 8 ms, which is long enough to hide the pulses of the lowest pitch.
std::vector<float> smoothed(std::span<const float> powers);

float peak_in(std::span<const float> envelope, Span span);

template <class Predicate>
std::vector<Span> runs_in(Span whole, Predicate holds) {
  std::vector<Span> runs;
  for (std::int64_t ms = whole.first_ms; ms < whole.last_ms; ++ms) {
    if (!holds(ms)) continue;
    if (runs.empty() || runs.back().last_ms < ms) runs.push_back({ms, ms});
    ++runs.back().last_ms;
  }
  return runs;
}

/// Closes the short gaps, and then drops what is short itself.
std::vector<Span> tidied(std::span<const Span> runs);
/// The sounds, parted where they dip 20 dB: in a cage, an echo fills the short gaps.
std::vector<Span> find_syllables(std::span<const float> envelope, std::span<const Span> sounds);

}  // namespace syrinx
