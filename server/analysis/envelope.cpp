#include "server/analysis/envelope.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace syrinx {
namespace {

// As ratios of power.
constexpr float least_contrast = 8;
constexpr float edge_over_background = 2.5;
constexpr float core_over_background = 6;
constexpr float edge_under_loud = 1e-5F;
constexpr float core_under_loud = 1e-4F;

constexpr double quiet_share = 0.1;
constexpr std::int64_t shortest_gap_ms = 5;
constexpr std::int64_t shortest_syllable_ms = 8;

}  // namespace

float power_at(Playhead& playhead, std::int64_t ms) {
  const std::span<const float> samples = playhead.at(ms * samples_per_ms, samples_per_ms);
  return std::transform_reduce(samples.begin(), samples.end(), samples.begin(), 0.0F) /
         samples_per_ms;
}

std::vector<float> powers_of(Tape& tape) {
  std::vector<float> powers;
  Playhead playhead(tape);
  for (std::int64_t ms = 0; !playhead.ends_before(ms * samples_per_ms); ++ms)
    powers.push_back(power_at(playhead, ms));
  return powers;
}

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

Levels::Levels(std::span<const float> envelope) {
  if (envelope.empty()) return;
  std::vector<float> sorted(envelope.begin(), envelope.end());
  const auto quiet = sorted.begin() +
                     static_cast<std::ptrdiff_t>(quiet_share * static_cast<double>(sorted.size()));
  std::ranges::nth_element(sorted, quiet);
  loud = std::ranges::max(envelope);
  background = loud > least_contrast * *quiet ? *quiet : 0;
}

/// A syllable must reach the upper of two thresholds, and extends as far as it exceeds the lower.
std::vector<Span> find_syllables(std::span<const float> envelope, Levels levels) {
  const float edge =
      std::max(edge_over_background * levels.background, edge_under_loud * levels.loud);
  const float core =
      std::max(core_over_background * levels.background, core_under_loud * levels.loud);
  const auto sounds = [edge](float power) { return power > edge; };
  std::vector<Span> syllables;
  for (auto first = envelope.begin(), last = first; last != envelope.end();) {
    first = std::find_if(last, envelope.end(), sounds);
    last = std::find_if_not(first, envelope.end(), sounds);
    if (std::none_of(first, last, [core](float power) { return power > core; })) continue;
    const Span span{first - envelope.begin(), last - envelope.begin()};
    if (!syllables.empty() && span.first_ms - syllables.back().last_ms < shortest_gap_ms) {
      syllables.back().last_ms = span.last_ms;
    } else {
      syllables.push_back(span);
    }
  }
  std::erase_if(syllables,
                [](Span span) { return span.last_ms - span.first_ms < shortest_syllable_ms; });
  return syllables;
}

}  // namespace syrinx
