#include "analysis/fit/timbre_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace syrinx {
namespace {

using std::numbers::pi;
using State = TimbreModel::State;

// For one step along an axis, in the units of TimbreModel::judge.
constexpr float cost_of_moving = 0.4F;
constexpr float cost_of_staying_away = 0.007F;

// As shares of power. What lies deeper than these is not worth copying.
constexpr float depth_in_frame = 1e-4F;
constexpr float depth_in_song = 3e-7F;

/// Glides and swells lower the periodicity too, and the copy has those already. So only part of
/// what is lacking is put down to noise.
constexpr float voiced_roughness = 0.2F;
/// As an unvoiced frame's periodicity falls through this range, to what noise has by chance, the
/// copy's falls to almost none.
constexpr float nearly_voiced = 0.65F;
constexpr float wholly_unvoiced = 0.3F;
/// Few periods of a low pitch fit the window, so chance gives it more: this over the pitch.
constexpr float chance_hz = 70;
constexpr float least_periodicity = 0.05F;
constexpr double lowest_whistle_hz = 2500;
constexpr double clear_whistle = 0.8;  // A correlation.
constexpr double whistle_roughness = 0.8;
constexpr double most_jitter = 0.15;
/// A glide blurs the period as much as a jitter of its change over this time.
constexpr double glide_blur_s = 0.002;

double glide_at(const Analysis& analysis, std::int64_t ms) {
  const double now = analysis.at(ms).hz;
  const double from = now - analysis.at(ms - pitch_hop_ms).hz;
  const double to = analysis.at(ms + pitch_hop_ms).hz - now;
  const double step = std::min(std::abs(from), std::abs(to));  // The larger may be a jump.
  return std::min(step, now / 10) * 1000 / pitch_hop_ms;
}

/// From 0 to 1. Across an onset the window sees a click, which says little of the timbre.
float steadiness(const Analysis& analysis, std::int64_t ms) {
  constexpr std::int64_t reach_ms = 4;
  const auto power = [&](std::int64_t at) {
    return analysis.envelope[std::clamp<std::int64_t>(at, 0, analysis.ms() - 1)];
  };
  const auto [least, most] = std::minmax({power(ms - reach_ms), power(ms), power(ms + reach_ms)});
  return std::min(1.0F, 10 * least / (most + 1e-30F));
}

/// The power-weighted mean of some function of frequency.
template <class Function>
double mean_over(const Bins& power, Function of_hz) {
  double total = 1e-30;
  double sum = 0;
  for (std::size_t bin = 0; bin < bin_count; ++bin) {
    if (power[bin] == 0) continue;
    total += power[bin];
    sum += power[bin] * of_hz(static_cast<double>(bin) * bin_hz);
  }
  return sum / total;
}

/// The square of the jitter that leaves this much correlation, of this harmonic, after one period.
double variance_for(double correlation, double harmonic) {
  return -2 * std::log(correlation) / std::pow(2 * pi * harmonic, 2);
}

/// A whistle shows its jitter more surely in how the correlation falls from the first period to the
/// third, since other noise lowers both alike. The window and the glide make it fall too.
double whistle_variance(Note note, double harmonic, const Bins& heard) {
  const auto correlation = [&](int periods) {
    return mean_over(heard, [&](double hz) { return std::cos(2 * pi * periods * hz / note.hz); });
  };
  const double first = correlation(1);
  if (note.hz < lowest_whistle_hz || first < clear_whistle) return 0;
  const double blur =
      std::hypot(window_spread_bins * bin_hz / harmonic, note.glide_hz_per_s * window_spread_s) /
      note.hz;
  return whistle_roughness *
         (variance_for(std::max(correlation(3) / first, clear_whistle), harmonic) -
          8 * blur * blur) /
         2;
}

double jitter_of(Instant instant, double glide, const Bins& heard) {
  const double harmonic =
      std::max(std::sqrt(mean_over(heard, [](double hz) { return hz * hz; })) / instant.hz, 1.0);
  const float vagueness =
      instant.voiced ? 0
                     : std::clamp((nearly_voiced - instant.periodicity + chance_hz / instant.hz) /
                                      (nearly_voiced - wholly_unvoiced),
                                  0.0F, 1.0F);
  const double kept =
      std::lerp(1 - voiced_roughness * (1 - instant.periodicity), least_periodicity, vagueness);
  const double of_glide = (1 - vagueness) * glide * glide_blur_s / instant.hz;
  const double variance = std::max({0.0, variance_for(kept, harmonic) - of_glide * of_glide,
                                    whistle_variance({instant.hz, glide, 0}, harmonic, heard)});
  return std::min(std::sqrt(variance), most_jitter);
}

/// Each bin goes to the pitch that has a harmonic nearer to it.
double second_share_of(Instant instant, const Bins& heard) {
  const auto distance = [](double hz, double pitch) {
    return std::abs(hz - pitch * std::max(std::round(hz / pitch), 1.0));
  };
  return mean_over(heard, [&](double hz) {
    return distance(hz, instant.second_hz) < distance(hz, instant.hz) ? 1.0 : 0.0;
  });
}

/// The cheapest way through a grid of states, where a move costs by its length along each axis.
class Trellis {
 public:
  explicit Trellis(const TimbreModel& model) : shape_(model.shape()), home_(model.home()) {
    for (std::size_t a = 0; a < shape_[0]; ++a) {
      for (std::size_t b = 0; b < shape_[1]; ++b) {
        for (std::size_t c = 0; c < shape_[2]; ++c) states_.push_back({a, b, c});
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return states_.size(); }

  void add_frame(std::vector<float> costs, float cost_of_a_step_from_home) {
    const std::vector<float> arrivals =
        totals_.empty() ? std::vector<float>(size()) : spread(totals_.back());
    for (std::size_t i = 0; i < size(); ++i)
      costs[i] += arrivals[i] + cost_of_a_step_from_home * steps(states_[i], home_);
    totals_.push_back(std::move(costs));
  }

  [[nodiscard]] std::vector<State> best_path() const {
    std::vector<State> path(totals_.size());
    for (std::size_t t = path.size(); t-- > 0;) {
      float least = INFINITY;
      for (std::size_t i = 0; i < size(); ++i) {
        if (totals_[t][i] >= least) continue;
        const float total =
            totals_[t][i] +
            (t + 1 < path.size() ? cost_of_moving * steps(states_[i], path[t + 1]) : 0);
        if (total >= least) continue;
        least = total;
        path[t] = states_[i];
      }
    }
    return path;
  }

 private:
  static float steps(const State& from, const State& to) {
    std::size_t sum = 0;
    for (std::size_t axis = 0; axis < from.size(); ++axis)
      sum += std::max(from[axis], to[axis]) - std::min(from[axis], to[axis]);
    return static_cast<float>(sum);
  }

  /// The least cost of arriving at each state, by a pass each way along each axis.
  [[nodiscard]] std::vector<float> spread(std::vector<float> totals) const {
    std::size_t stride = size();
    for (std::size_t axis = 0; axis < shape_.size(); ++axis) {
      stride /= shape_[axis];
      for (std::size_t i = stride; i < size(); ++i) {
        if (states_[i][axis] > 0)
          totals[i] = std::min(totals[i], totals[i - stride] + cost_of_moving);
      }
      for (std::size_t i = size(); i-- > stride;) {
        if (states_[i][axis] > 0)
          totals[i - stride] = std::min(totals[i - stride], totals[i] + cost_of_moving);
      }
    }
    return totals;
  }

  State shape_;
  State home_;
  std::vector<State> states_;
  std::vector<std::vector<float>> totals_;
};

}  // namespace

std::vector<Timbre> fit_timbre(SoundCursor& cursor, const Analysis& analysis, Span piece,
                               const TimbreModel& model, bool moves_cavity) {
  Spectrometer spectrometer(spectrum_window, spectrum_window);
  Trellis trellis(model);
  std::vector<Timbre> timbres;
  for (std::int64_t ms = piece.first_ms; ms < piece.last_ms; ms += timbre_hop_ms) {
    const Instant instant = analysis.at(ms);
    const Bins heard = without(analysis.background, song_band(spectrometer(cursor, ms)));
    const double glide = glide_at(analysis, ms);
    const float trust = steadiness(analysis, ms);
    const bool two_source_moment = instant.second_hz > 0;
    timbres.push_back(
        {model.home(),
         two_source_moment ? 0 : (instant.voiced ? trust : 1) * jitter_of(instant, glide, heard),
         two_source_moment ? second_share_of(instant, heard) : 0});

    if (!moves_cavity) continue;
    const float deepest =
        std::max(depth_in_frame * std::ranges::max(heard), depth_in_song * analysis.loud);
    Bins floor{};
    std::ranges::transform(analysis.background, floor.begin(),
                           [&](float bin) { return std::max(2 * bin, deepest); });
    std::vector<float> costs(trellis.size());
    // One source's spectrum says nothing of two's, so there the controls go home.
    if (!two_source_moment)
      model.judge(heard, floor, {instant.hz, glide, timbres.back().jitter}, costs);
    for (float& cost : costs) cost *= trust;
    trellis.add_frame(std::move(costs), two_source_moment ? cost_of_moving : cost_of_staying_away);
  }
  const std::vector<State> path = trellis.best_path();
  for (std::size_t t = 0; t < path.size(); ++t) timbres[t].state = path[t];
  return timbres;
}

}  // namespace syrinx
