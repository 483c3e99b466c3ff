#include "analysis/measure/envelope.hpp"

#include <algorithm>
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

constexpr std::size_t sustained_ms = 14;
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

}  // namespace syrinx
