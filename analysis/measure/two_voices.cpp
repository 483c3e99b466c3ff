#include "analysis/measure/two_voices.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "analysis/measure/pitch_tracker.hpp"

namespace syrinx {
namespace {

constexpr float faintest_peak = 1e-3F;  // Of the strongest, in power.
constexpr float least_prominence = 8;
constexpr float tolerance_hz = 25;
constexpr float tolerance_share = 0.006F;
constexpr std::size_t most_fundamentals = 6;

// As shares of the peaks' summed magnitudes.
constexpr float explained_by_one = 0.85F;
constexpr float explained_by_two = 0.9F;
constexpr float least_part = 0.12F;
/// A stack with a larger share of its harmonics missing is a coincidence of two pitches.
constexpr float most_vacancies = 0.45F;

constexpr std::size_t shortest_duet = 20 / pitch_hop_ms;
constexpr std::size_t longest_break = 6 / pitch_hop_ms;
constexpr float fastest_glide = 0.06F;

struct Peak {
  float hz, weight;

  [[nodiscard]] bool is_harmonic_of(float pitch_hz) const {
    const float nearest = pitch_hz * std::max(std::rint(hz / pitch_hz), 1.0F);
    return std::abs(hz - nearest) < tolerance_hz + tolerance_share * hz;
  }
};

/// From low to high, with weights that add up to 1.
std::vector<Peak> peaks_of(const Bins& power) {
  const float faintest = faintest_peak * std::ranges::max(power);
  std::vector<Peak> peaks;
  float total = 0;
  for (std::size_t i = first_song_bin + 1; i + 2 < bin_count; ++i) {
    if (power[i] <= faintest || power[i] <= power[i - 1] || power[i] < power[i + 1] ||
        power[i] < least_prominence * std::min(power[i - 2], power[i + 2]))
      continue;
    // For a tone under a Hann window, this gives the exact offset from the bin.
    const float before = std::sqrt(power[i - 1]);
    const float middle = std::sqrt(power[i]);
    const float after = std::sqrt(power[i + 1]);
    const float offset = 2 * (after - before) / (before + 2 * middle + after);
    peaks.push_back({(static_cast<float>(i) + offset) * static_cast<float>(bin_hz), middle});
    total += middle;
  }
  for (Peak& peak : peaks) peak.weight /= total;
  return peaks;
}

template <class Predicate>
float share(std::span<const Peak> peaks, Predicate counts) {
  float sum = 0;
  for (const Peak& peak : peaks) sum += counts(peak) ? peak.weight : 0;
  return sum;
}

bool is_one_stack(std::span<const Peak> peaks, float hz) {
  const auto belongs = [hz](Peak peak) { return peak.is_harmonic_of(hz); };
  if (share(peaks, belongs) < explained_by_one) return false;
  const float places =
      std::round(peaks.back().hz / hz) - (peaks.front().hz > 1.5F * hz ? 1.0F : 0.0F);
  return static_cast<float>(std::ranges::count_if(peaks, belongs)) >= (1 - most_vacancies) * places;
}

bool continues(TwoSources last, TwoSources next) {
  return std::abs(next.low_hz / last.low_hz - 1) < fastest_glide &&
         std::abs(next.high_hz / last.high_hz - 1) < fastest_glide;
}

}  // namespace

std::optional<TwoSources> find_duet(const Bins& power, float single_hz) {
  const std::vector<Peak> peaks = peaks_of(power);
  if (peaks.size() < 2 || is_one_stack(peaks, single_hz)) return std::nullopt;
  std::optional<TwoSources> best;
  float best_share = explained_by_two;
  const std::size_t fundamentals = std::min(peaks.size(), most_fundamentals);
  for (std::size_t j = 1; j < fundamentals && peaks[j].hz < highest_pitch_hz; ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      const auto low = [&](Peak peak) { return peak.is_harmonic_of(peaks[i].hz); };
      const auto high = [&](Peak peak) { return peak.is_harmonic_of(peaks[j].hz); };
      const float both = share(peaks, [&](Peak peak) { return low(peak) || high(peak); });
      if (both <= best_share || both - std::max(share(peaks, low), share(peaks, high)) < least_part)
        continue;
      best = TwoSources{peaks[i].hz, peaks[j].hz};
      best_share = both;
    }
  }
  return best;
}

void keep_lasting(std::span<std::optional<TwoSources>> two_source_moments) {
  for (std::size_t first = 0; first < two_source_moments.size();) {
    std::size_t last = first;
    std::size_t found = 1;
    std::optional<TwoSources> latest = two_source_moments[first];
    for (std::size_t t = first + 1;
         latest && t < two_source_moments.size() && t <= last + 1 + longest_break; ++t) {
      const std::optional<TwoSources> next = two_source_moments[t];
      if (!next || !continues(*latest, *next)) continue;
      std::ranges::fill(two_source_moments.subspan(last, t - last), latest);
      latest = next;
      last = t;
      ++found;
    }
    if (found < shortest_duet)
      std::ranges::fill(two_source_moments.subspan(first, last + 1 - first), std::nullopt);
    first = last + 1;
  }
}

}  // namespace syrinx
