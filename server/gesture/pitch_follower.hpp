// The pitch of a sound as it comes in, from nothing but its past. Real-time safe.
//
// A zebra finch's stack has little at its fundamental, so counting zero crossings, as Zysman et al.
// 2005 did, finds a formant. This finds the period, in a running autocorrelation.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "server/gesture/correlation_peak.hpp"

namespace syrinx {

class PitchFollower {
 public:
  PitchFollower(double rate, double hop_s);

  /// For a copy whose bands will supply the formants. It takes a formant for the pitch less
  /// readily, and follows a change sooner, with the sound's own roughness.
  void leave_formants(bool on);
  void hear(double sample);
  /// To be called at each hop of a sound. It is not voiced until a period stands out.
  Pitch update();
  /// To be called at each hop between sounds.
  void rest();

 private:
  static constexpr double highest_rate = 50000;  ///< Faster input is averaged down to this.
  static constexpr std::size_t lags = 148;
  static_assert(lags > highest_rate / lowest_pitch_hz + 4);
  using Lags = std::array<float, lags>;

  struct Tuning {
    double steady_tau_s;
    float bonus_of_an_octave, cost_of_an_octave_moved;
    float smoothing_periods, more_smoothing_when_unclear;
  };
  static constexpr Tuning for_a_fixed_tract{0.00175, 0.04F, 2, 3, 4};
  static constexpr Tuning for_a_moving_tract{0.0008, 0.01F, 0.9F, 0.85F, 1.7F};

  /// The best way so far to a pitch that the present hop offers.
  struct Path {
    Pitch pitch;
    float octaves = 0;
    float score = 0;
  };
  struct Paths {
    [[nodiscard]] std::span<const Path> all() const { return std::span(paths).first(count); }
    /// When there is no room, the worst is dropped.
    void offer(const Path& path);

    std::array<Path, 10> paths{};
    std::size_t count = 0;
  };

  [[nodiscard]] Paths candidates() const;
  Pitch choose(Paths candidates);
  [[nodiscard]] float freshened(float hz) const;
  float smoothed(Pitch pitch);

  std::size_t thinning_;
  float rate_;
  float hop_s_;
  std::size_t longest_lag_;
  float quick_decay_;
  Tuning tuning_{};
  float steady_step_ = 0;

  double pending_ = 0;
  std::size_t pending_count_ = 0;
  /// Rings, the newest first. Each is written twice, so that the lags always lie in one run.
  std::array<float, 2 * lags> past_{}, energies_{};
  std::size_t newest_ = 0;

  // Sums of x(t)·x(t − lag) and of x(t − lag)², under windows that trail off into the past. The
  // steady ones tell which period it is, and the quick one where that period is now.
  // That has two poles: the ripple that one leaves would make a whistle warble.
  float first_energy_ = 0;
  Lags first_cross_{}, quick_cross_{};
  Lags steady_cross_{}, steady_energy_{};
  Paths paths_;
  float age_s_ = 0;
  bool voiced_ = false;

  float octaves_ = 0, glide_ = 0;  ///< The smoothed pitch, and its change in a hop.
  float since_jump_s_ = 0;
};

}  // namespace syrinx
