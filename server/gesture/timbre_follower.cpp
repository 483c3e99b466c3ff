#include "server/gesture/timbre_follower.hpp"

#include <complex>
#include <numbers>

#include "server/dsp/filters.hpp"
#include "server/dsp/fourier.hpp"

namespace syrinx {
namespace {

constexpr double highest_heard_rate = 50000;
constexpr double window_s = 0.0053;
/// The window leans towards the present: its peak lies 0.9 ms back.
constexpr double window_lean = 3.6;
constexpr double interval_s = 0.001;
/// The window's skirts, in bins.
constexpr double line_width = 2.6;
constexpr float following_share = 0.6F;
/// So short a window sees even a steady note flicker, and bands that followed that would make it
/// buzz. So they slow down for as long as a clear pitch stays put.
constexpr float clear_periodicity_of_a_note = 0.97F;
constexpr float steady_pitch_ratio = 0.01F;
constexpr float slowing_share = 0.92F;
constexpr float least_following_share = 0.04F;
/// Under the strongest bin's power. What lies deeper is not followed.
constexpr float deepest_followed = 3e-5F;

/// A band that rose quickly under a high note would bend its pitch, and there cutting the other
/// harmonics does as well.
constexpr float highest_quickly_boosted_hz = 1800;

/// The pitch's own jitter does most of the roughness. Breath comes in where there is hardly a
/// period. It comes in gradually, since any note seems to lack one at its start.
float noise_share_of(float periodicity, double age_s) {
  constexpr double period_known_s = 0.004;
  return (std::max(0.4F - periodicity, 0.0F) + 0.04F * (1 - periodicity)) *
         static_cast<float>(std::min(age_s / period_known_s, 1.0));
}

const Fourier& shared_fourier(std::size_t size) {
  static const Fourier fourier(size);
  return fourier;
}

/// As the window would see them.
Bins lines_of(const Harmonics& powers, double hz) {
  Bins bins{};
  for (std::size_t k = 1; k <= powers.size(); ++k) {
    const double centre = static_cast<double>(k) * hz / bin_hz;
    const auto last = std::min(static_cast<std::size_t>(centre + 4 * line_width) + 1, bin_count);
    for (auto bin = static_cast<std::size_t>(std::max(centre - 4 * line_width, 0.0)); bin < last;
         ++bin) {
      const auto off = static_cast<float>((static_cast<double>(bin) - centre) / line_width);
      bins[bin] += powers[k - 1] * std::exp(-off * off / 2);
    }
  }
  return bins;
}

}  // namespace

void TimbreFollower::prepare() {
  shared_fourier(transform_size);
  ShapeMatcher::prepare();
}

TimbreFollower::TimbreFollower(double rate, double hop_s)
    : thinning_(static_cast<std::size_t>(std::ceil(rate / highest_heard_rate))),
      rate_(rate / static_cast<double>(thinning_)),
      hop_s_(hop_s) {
  const std::span window = std::span(window_).last(
      std::clamp<std::size_t>(std::lround(window_s * rate_), 1, transform_size));
  for (std::size_t i = 0; i < window.size(); ++i) {
    const double along = (static_cast<double>(i) + 0.5) / static_cast<double>(window.size());
    window[i] =
        static_cast<float>(std::pow(std::sin(std::numbers::pi * std::pow(along, window_lean)), 2));
  }
}

void TimbreFollower::hear(double sample) {
  pending_ += sample;
  if (++pending_count_ < thinning_) return;
  past_[heard_++ % transform_size] = static_cast<float>(pending_);
  pending_ = 0;
  pending_count_ = 0;
}

Bins TimbreFollower::spectrum() const {
  std::array<float, transform_size> samples;
  std::array<std::complex<float>, transform_size / 2 + 1> transform;
  for (std::size_t i = 0; i < transform_size; ++i)
    samples[i] = window_[i] * past_[(heard_ + i) % transform_size];
  shared_fourier(transform_size).forward(samples, transform);
  std::array<float, transform_size / 2 + 1> powers{};
  for (std::size_t i = 0; i + 1 < powers.size(); ++i) powers[i] = power_of(transform[i]);
  Bins bins{};
  for (std::size_t bin = first_song_bin; bin < bin_count; ++bin)
    bins[bin] = static_cast<float>(
        value_at(powers, static_cast<double>(bin) * bin_hz / rate_ * transform_size));
  return bins;
}

void TimbreFollower::update(Pitch pitch, const Loudness& copy) {
  const bool is_onset = age_s_ == 0;
  const bool is_due = age_s_ >= due_s_;
  age_s_ += hop_s_;
  if (!is_due) return;
  due_s_ += interval_s;
  const Bins heard = spectrum();
  Bins floor;
  floor.fill(deepest_followed * std::ranges::max(heard));
  if (is_onset) matcher_ = {};
  const bool is_steady = !is_onset && pitch.periodicity > clear_periodicity_of_a_note &&
                         std::abs(pitch.hz - steady_hz_) < steady_pitch_ratio * steady_hz_;
  if (!is_steady) steady_hz_ = pitch.hz;
  share_ = is_steady ? std::max(slowing_share * share_, least_following_share) : following_share;
  matcher_.approach(heard, lines_of(copy.harmonic_powers(pitch.hz), pitch.hz), floor,
                    noise_share_of(pitch.periodicity, age_s_),
                    {is_onset ? 4 : 1, share_, pitch.hz > highest_quickly_boosted_hz});
}

}  // namespace syrinx
