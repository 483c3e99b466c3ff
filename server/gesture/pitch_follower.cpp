#include "server/gesture/pitch_follower.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/filters.hpp"

namespace syrinx {
namespace {

constexpr double quick_tau_s = 0.000175;
constexpr float faintest_peak = 0.1F;
constexpr float earliest_voicing_s = 0.0009F;
constexpr float voicing_periodicity = 0.4F;

// For each millisecond a path scores its peak's height, with a bias to the shorter period...
constexpr int multiples = 4;
constexpr float ringing_s = 0.0014F;
/// For a period that is hardly clearer than a clear shorter one, and so a mere multiple of it.
constexpr float cost_of_a_subharmonic = 0.25F;
// ...and it pays for moving.
constexpr float free_octaves_per_ms = 0.1F;
constexpr float cost_of_any_jump = 0.3F;

constexpr float lowest_quick_hz = 1500;
constexpr float clear_periodicity = 0.8F;

constexpr float jump_octaves = 0.2F;

float correlation(float cross, float energy, float past_energy) {
  return cross / std::sqrt(energy * past_energy + 1e-30F);
}

}  // namespace

PitchFollower::PitchFollower(double rate, double hop_s)
    : thinning_(static_cast<std::size_t>(std::ceil(rate / highest_rate))),
      rate_(static_cast<float>(rate / static_cast<double>(thinning_))),
      hop_s_(static_cast<float>(hop_s)),
      longest_lag_(static_cast<std::size_t>(rate_ / lowest_pitch_hz) + 2),
      quick_decay_(
          static_cast<float>(1 - smoothing_step(std::max(quick_tau_s, 3.5 / rate_), rate_))) {
  leave_formants(false);
}

void PitchFollower::leave_formants(bool on) {
  tuning_ = on ? for_a_moving_tract : for_a_fixed_tract;
  steady_step_ = static_cast<float>(smoothing_step(tuning_.steady_tau_s, 1 / double{hop_s_}));
}

void PitchFollower::hear(double sample) {
  pending_ += sample;
  if (++pending_count_ < thinning_) return;
  const auto x = static_cast<float>(pending_);
  pending_ = 0;
  pending_count_ = 0;

  first_energy_ = quick_decay_ * first_energy_ + x * x;
  const float energy = quick_decay_ * energies_[newest_] + first_energy_;
  newest_ = (newest_ + lags - 1) % lags;
  past_[newest_] = past_[newest_ + lags] = x;
  energies_[newest_] = energies_[newest_ + lags] = energy;
  const float* past = &past_[newest_];
  const float decay = quick_decay_;
  for (std::size_t lag = 0; lag < lags; ++lag) {
    first_cross_[lag] = decay * first_cross_[lag] + x * past[lag];
    quick_cross_[lag] = decay * quick_cross_[lag] + first_cross_[lag];
  }
}

void PitchFollower::rest() {
  if (age_s_ == 0) return;
  steady_cross_ = steady_energy_ = {};
  paths_ = {};
  age_s_ = 0;
  voiced_ = false;
}

Pitch PitchFollower::update() {
  age_s_ += hop_s_;
  for (std::size_t lag = 0; lag < lags; ++lag) {
    steady_cross_[lag] += steady_step_ * (quick_cross_[lag] - steady_cross_[lag]);
    steady_energy_[lag] += steady_step_ * (energies_[newest_ + lag] - steady_energy_[lag]);
  }
  const Paths offered = candidates();
  if (offered.count == 0) return {};
  Pitch pitch = choose(offered);
  if (pitch.hz > lowest_quick_hz) pitch.hz = freshened(pitch.hz);
  pitch.hz = smoothed(pitch);
  voiced_ = voiced_ || (age_s_ > earliest_voicing_s && pitch.periodicity > voicing_periodicity);
  pitch.voiced = voiced_;
  return pitch;
}

void PitchFollower::Paths::offer(const Path& path) {
  if (count < paths.size()) {
    paths[count++] = path;
    return;
  }
  Path& worst = *std::ranges::min_element(paths, {}, &Path::score);
  if (path.score > worst.score) worst = path;
}

/// A formant rings, and so makes a peak at its own short lag. But the ringing dies away, where a
/// true period peaks as high at each of its multiples. So a short lag is judged with those.
PitchFollower::Paths PitchFollower::candidates() const {
  Lags r;
  for (std::size_t lag = 0; lag < lags; ++lag)
    r[lag] = correlation(steady_cross_[lag], steady_energy_[0], steady_energy_[lag]);
  std::array<Pitch, lags / 2> peaks;
  auto* end = peaks.begin();
  for (std::size_t lag = 2; lag < longest_lag_; ++lag) {
    if (r[lag] <= faintest_peak || r[lag] <= r[lag - 1] || r[lag] < r[lag + 1]) continue;
    *end = correlation_peak(rate_, lag, r[lag - 1], r[lag], r[lag + 1]);
    // At an onset, a chance likeness to the quiet before it must not count in full.
    const float now = steady_energy_[0];
    const float then = steady_energy_[lag];
    end++->periodicity *= std::sqrt(std::sqrt(2 * std::sqrt(now) * std::sqrt(then) / (now + then)));
  }

  Paths found;
  float clearest = 0;  // Of the shorter periods.
  for (const Pitch* peak = peaks.begin(); peak != end; ++peak) {
    if (!is_song_pitch(peak->hz)) continue;
    float heights = peak->periodicity;
    float count = 1;
    const Pitch* later = peak;
    for (int k = 2; k <= multiples && static_cast<float>(k) < ringing_s * peak->hz; ++k) {
      const auto periods_off = [&] { return peak->hz / later->hz - static_cast<float>(k); };
      while (later != end && periods_off() < -0.3F) ++later;
      if (later != end && periods_off() < 0.3F) heights += later->periodicity;
      ++count;
    }
    const float octaves = std::log2(peak->hz);
    const bool is_subharmonic = clearest > std::max(clear_periodicity, peak->periodicity - 0.02F);
    clearest = std::max(clearest, peak->periodicity);
    found.offer({*peak, octaves,
                 heights / count + tuning_.bonus_of_an_octave * octaves -
                     (is_subharmonic ? cost_of_a_subharmonic : 0)});
  }
  return found;
}

/// The forward pass of Viterbi's algorithm, with no waiting to look back.
Pitch PitchFollower::choose(Paths candidates) {
  const float ms = 1000 * hop_s_;
  const std::span paths = std::span(candidates.paths).first(candidates.count);
  for (Path& path : paths) {
    float way = paths_.count == 0 ? 0 : -INFINITY;
    for (const Path& before : paths_.all()) {
      const float moved = std::abs(path.octaves - before.octaves) - free_octaves_per_ms * ms;
      way = std::max(way, before.score - std::clamp(tuning_.cost_of_an_octave_moved * moved, 0.0F,
                                                    cost_of_any_jump));
    }
    path.score = way + path.score * ms;
  }
  const Path best = std::ranges::max(paths, {}, &Path::score);
  for (Path& path : paths) path.score -= best.score;
  paths_ = candidates;
  return best.pitch;
}

float PitchFollower::freshened(float hz) const {
  const auto r = [this](std::size_t lag) {
    return correlation(quick_cross_[lag], energies_[newest_], energies_[newest_ + lag]);
  };
  auto lag = static_cast<std::size_t>(std::lround(rate_ / hz));
  if (r(lag + 1) > r(lag))
    ++lag;
  else if (lag > 2 && r(lag - 1) > r(lag))
    --lag;
  if (r(lag) <= faintest_peak || r(lag) < r(lag - 1) || r(lag) < r(lag + 1)) return hz;
  const Pitch quick = correlation_peak(rate_, lag, r(lag - 1), r(lag), r(lag + 1));
  return quick.periodicity > clear_periodicity ? quick.hz : hz;
}

/// Periods that differ would make the copy rough. This is an α–β filter, so a steady sweep is
/// followed with no lag; it starts afresh at a jump.
float PitchFollower::smoothed(Pitch pitch) {
  const float error = std::log2(pitch.hz) - (octaves_ + glide_);
  since_jump_s_ = voiced_ && std::abs(error) < jump_octaves ? since_jump_s_ + hop_s_ : 0;
  const float tau_s = tuning_.smoothing_periods / pitch.hz *
                      (1 + tuning_.more_smoothing_when_unclear * (1 - pitch.periodicity));
  const float share = hop_s_ / std::max(std::min(tau_s, since_jump_s_ / 2), hop_s_);
  octaves_ += glide_ + share * error;
  glide_ = since_jump_s_ > tau_s ? glide_ + share * share * error / 2 : 0;
  return std::exp2(octaves_);
}

}  // namespace syrinx
