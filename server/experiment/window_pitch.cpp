#include "server/experiment/window_pitch.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/sample_history.hpp"

namespace syrinx {

namespace {

/// Of periodicity, for being far from what is expected. A stack's formant makes peaks of its own,
/// some 300 cents to each side.
float cost_of_surprise(double hz, double expected_hz) {
  constexpr double free_cents = 100;
  constexpr double cost_per_cent = 0.0004;
  if (expected_hz == 0) return 0;
  return static_cast<float>(
      cost_per_cent * std::max(1200 * std::abs(std::log2(hz / expected_hz)) - free_cents, 0.0));
}

}  // namespace

PitchBand band_around(double hz) {
  constexpr double ratio = 1.335;  // 500 cents.
  return {hz / ratio, hz * ratio};
}

Pitch window_pitch(std::span<const float> sound, double rate, PitchBand band, double expected_hz) {
  constexpr float least_periodicity = 0.45F;
  // Each multiple of a period is nearly as good a period, and must be better to win.
  constexpr float bonus_for_an_octave_up = 0.03F;
  constexpr double lowest_hz_on_request = 150;

  const double lowest_hz =
      band.min_hz > 0 ? std::max(band.min_hz, lowest_hz_on_request) : lowest_pitch_hz;
  const double highest_hz = std::min(band.max_hz, highest_pitch_hz);
  const std::size_t longest =
      std::min(static_cast<std::size_t>(rate / lowest_hz) + 1, sound.size() / 2);
  double early = dot(sound, sound);
  double late = early;
  float before = 1;
  float here = 1;
  Pitch best;
  float best_score = 0;
  for (std::size_t lag = 1; lag <= longest + 1 && lag < sound.size(); ++lag) {
    const std::size_t overlap = sound.size() - lag;
    early -= double{sound[overlap]} * sound[overlap];
    late -= double{sound[lag - 1]} * sound[lag - 1];
    const auto after = static_cast<float>(dot(sound.first(overlap), sound.last(overlap)) /
                                          std::sqrt(std::max(early * late, 1e-30)));
    if (here > before && here >= after && here > least_periodicity / 2) {
      const Pitch peak = correlation_peak(static_cast<float>(rate), lag - 1, before, here, after);
      const float score = peak.periodicity + bonus_for_an_octave_up * std::log2(peak.hz) -
                          cost_of_surprise(peak.hz, expected_hz);
      if (peak.hz >= lowest_hz && peak.hz <= highest_hz && score > best_score) {
        best = peak;
        best_score = score;
      }
    }
    before = here;
    here = after;
  }
  return best.periodicity >= least_periodicity ? best : Pitch{};
}

}  // namespace syrinx
