#include "analysis/measure/envelope.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace syrinx {
namespace {

// As ratios of power.
constexpr float least_contrast = 8;
constexpr float edge_over_background = 2.5;
constexpr float core_over_background = 6;
/// A rumble swells by more than a hiss does, so more is asked where the song is loud enough.
constexpr float sure_core_over_background = 16;
constexpr float sure_core_under_loud = 0.01F;
constexpr float edge_under_loud = 1e-5F;
constexpr float core_under_loud = 1e-4F;
constexpr float silence_under_loud = 1e-7F;
constexpr float plateau = 3;
constexpr float dip = 0.01F;

constexpr std::size_t sustained_ms = 14;
constexpr std::int64_t shortest_gap_ms = 5;
constexpr std::int64_t shortest_syllable_ms = 8;
constexpr std::int64_t longest_dip_ms = 60;

float peak_in(std::span<const float> envelope, Span span) {
  return std::ranges::max(envelope.subspan(span.first_ms, span.last_ms - span.first_ms));
}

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
std::vector<Span> tidied(std::span<const Span> runs) {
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

}  // namespace

float power_at(SoundCursor& cursor, std::int64_t ms) {
  const std::span<const float> samples = cursor.at(ms * samples_per_ms, samples_per_ms);
  return std::transform_reduce(samples.begin(), samples.end(), samples.begin(), 0.0F) /
         samples_per_ms;
}

std::vector<float> powers_of(SoundReader& reader) {
  std::vector<float> powers;
  SoundCursor cursor(reader);
  for (std::int64_t ms = 0; !cursor.ends_before(ms * samples_per_ms); ++ms)
    powers.push_back(power_at(cursor, ms));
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
  const std::size_t window = std::min(sustained_ms, envelope.size());
  for (std::size_t ms = 0; window > 0 && ms + window <= envelope.size(); ++ms) {
    if (envelope[ms] > loud) loud = std::max(loud, std::ranges::min(envelope.subspan(ms, window)));
  }
  std::vector<float> heard;
  std::ranges::copy_if(envelope, std::back_inserter(heard),
                       [this](float power) { return power > silence_under_loud * loud; });
  if (heard.empty()) return;
  has_silence = envelope.size() - heard.size() > sustained_ms;
  const auto quantile = [&](std::size_t percent) {
    const auto place = heard.begin() + static_cast<std::ptrdiff_t>(heard.size() * percent / 100);
    std::ranges::nth_element(heard, place);
    return *place;
  };
  // Beside true silence, the quietest sound is a background only if it is a plateau.
  const float quiet = quantile(10);
  if (loud > least_contrast * quiet && (!has_silence || quantile(20) < plateau * quantile(5)))
    background = quiet;
}

/// A sound must reach the upper of two thresholds, and extends as far as it exceeds the lower.
std::vector<Span> find_sounds(std::span<const float> envelope, Levels levels) {
  const float edge =
      std::max(edge_over_background * levels.background, edge_under_loud * levels.loud);
  const float core =
      std::max({core_over_background * levels.background, core_under_loud * levels.loud,
                std::min(sure_core_over_background * levels.background,
                         sure_core_under_loud * levels.loud)});
  std::vector<Span> runs =
      runs_in({0, std::ssize(envelope)}, [&](std::int64_t ms) { return envelope[ms] > edge; });
  std::erase_if(runs, [&](Span run) { return peak_in(envelope, run) <= core; });
  return tidied(runs);
}

std::vector<Span> find_syllables(std::span<const float> envelope, std::span<const Span> sounds) {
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
