#include "server/gesture/syllable_spans.hpp"

#include <algorithm>
#include <array>
#include <iterator>

namespace syrinx {

std::vector<float> smoothed(std::span<const float> powers) {
  constexpr std::array hann{0.0366F, 0.125F, 0.2134F, 0.25F, 0.2134F, 0.125F, 0.0366F};
  std::vector<float> envelope(powers.size());
  for (std::ptrdiff_t ms = 0; ms < std::ssize(powers); ++ms) {
    for (std::ptrdiff_t tap = 0; tap < std::ssize(hann); ++tap) {
      const std::ptrdiff_t from = ms + tap - std::ssize(hann) / 2;
      envelope[ms] +=
          hann[tap] * powers[std::clamp<std::ptrdiff_t>(from, 0, std::ssize(powers) - 1)];
    }
  }
  return envelope;
}

float peak_in(std::span<const float> envelope, Span span) {
  return std::ranges::max(envelope.subspan(span.first_ms, span.last_ms - span.first_ms));
}

std::vector<Span> tidied(std::span<const Span> runs) {
  constexpr std::int64_t shortest_gap_ms = 5;
  constexpr std::int64_t shortest_syllable_ms = 8;
  std::vector<Span> spans;
  for (const Span run : runs) {
    if (spans.empty() || run.first_ms - spans.back().last_ms >= shortest_gap_ms)
      spans.push_back(run);
    spans.back().last_ms = run.last_ms;
  }
  std::erase_if(spans,
                [](Span span) { return span.last_ms - span.first_ms < shortest_syllable_ms; });
  return spans;
}

std::vector<Span> find_syllables(std::span<const float> envelope, std::span<const Span> sounds) {
  constexpr float dip = 0.01F;
  constexpr std::int64_t longest_dip_ms = 60;
  std::vector<Span> runs;
  for (const Span sound : sounds) {
    const auto is_no_dip = [&](std::int64_t ms) {
      const float before =
          peak_in(envelope, {std::max(ms - longest_dip_ms, sound.first_ms), ms + 1});
      const float after = peak_in(envelope, {ms, std::min(ms + longest_dip_ms, sound.last_ms)});
      return envelope[ms] > dip * std::min(before, after);
    };
    std::ranges::copy(runs_in(sound, is_no_dip), std::back_inserter(runs));
  }
  return tidied(runs);
}

}  // namespace syrinx
