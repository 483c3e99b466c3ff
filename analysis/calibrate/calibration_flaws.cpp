#include "analysis/calibrate/calibration_flaws.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/calibrate/wiring_check.hpp"
#include "analysis/measure/statistics.hpp"
#include "server/gesture/correlation_peak.hpp"

namespace syrinx {

void check_polynomial(Calibration& result, std::size_t side, const Sensing& sensing) {
  const std::optional<MuscleFit>& found = result.sides[side].fit;
  if (!found) return;
  const MuscleFit& fit = *found;
  const std::string_view name = name_of(emg_channels[side]);
  const bool is_used = !sensing.pitch_from_history;
  if (!fit.monotonic)
    add_flaw(result,
             "the relation of {} to pitch is not monotonic, so its activity cannot stand for one "
             "pitch",
             name);
  else if (is_used && fit.explained < 0.1)
    add_flaw(
        result,
        "{} tells little of its notes' pitch: they may hardly vary, or the electrode may be in "
        "another muscle",
        name);
  if (fit.map.lead_s >= longest_lead_s)
    add_flaw(result, "{} leads the sound by 50 ms or more: are the channels in step?", name);
  if (is_used && fit.lags)
    add_flaw(result,
             "the activity of {} lags the sound, which a live voice cannot make up; a shorter "
             "emg_smoothing_ms lags less",
             name);
}

void check_trial(Calibration& result, const Layout& layout, bool has_emg) {
  constexpr double poor_pitch = 0.3;
  constexpr double poor_timing = 0.7;
  constexpr double many_pauses = 0.25;
  if (has_emg && result.held_out.pitch.mean > poor_pitch)
    add_flaw(result, "the voice follows this bird poorly: look at the picture before you use it");
  if (result.pauses_sung > many_pauses)
    add_flaw(result,
             "the voice sings through {:.0f}% of the bird's pauses: raise sound_min_db above the "
             "room's noise",
             100 * result.pauses_sung);
  if (!layout.has(Channel::pressure) && result.emg_alone_r.value_or(1) < poor_timing)
    add_flaw(
        result,
        "from EMG alone, the voice will not sing at the right times. One rendition is too little "
        "to learn from: the fitted song should hold every syllable several times");
}

/// A muscle rises further over its own resting level in its own side's notes than the other does.
void check_sides(Calibration& result, const Layout& layout, double crossover_hz) {
  constexpr double clearly = 2;
  double crossed_over_own = 1;
  for (std::size_t side = 0; side < source_count; ++side) {
    const Calibration::Side& own = result.sides[side];
    if (!own.fit || crossover_hz < lowest_pitch_hz) continue;
    const auto rise_of = [&](const std::vector<float>& activity) {
      return quantile(during(own.fitted, activity, 0), 0.5) /
             std::max(quantile(activity, 0.05), 0.0);
    };
    crossed_over_own *=
        rise_of(result.sides[1 - side].trace.activity) / rise_of(own.trace.activity);
  }
  const bool swapped = std::isfinite(crossed_over_own) && crossed_over_own > clearly;
  if (!swapped) return;
  add_flaw(
      result,
      "emg_left and emg_right seem swapped: each works harder in the other's notes; try --layout "
      "{}",
      exchanged(layout, Channel::emg_left, Channel::emg_right));
}

}  // namespace syrinx
