// A microphone's level, finely enough to time a syllable's edges. Real-time safe.
#pragma once

#include <array>
#include <span>

#include "server/dsp/filters.hpp"
#include "server/dsp/gesture.hpp"

namespace syrinx {

class MicrophoneLevel {
 public:
  explicit MicrophoneLevel(double rate);

  /// Every frame, in order.
  void hear(std::span<const float> sound);

  /// Whether it has heard anything but zeros.
  [[nodiscard]] bool is_live() const { return is_live_; }
  /// Over the last 2 ms, which hold a whole period of the lowest song.
  [[nodiscard]] double rms() const { return rms_; }
  /// The same, or 0 unless the sound is over that level and stands clear of the background. For
  /// that, and for the peak, low notes count for less, since a cage is noisiest there.
  [[nodiscard]] double rms_over(double least) const {
    return edge_rms_ > std::max(least, clear_ratio * background_rms_) ? rms_ : 0;
  }
  /// Of the last few seconds.
  [[nodiscard]] double peak_rms() const { return peak_rms_; }
  /// For so long after a sound has ended, `rms` still holds it.
  [[nodiscard]] Frame lag() const { return step_frames_ * std::ssize(steps_); }

 private:
  static constexpr double clear_ratio = 2;

  void end_step();

  Frame step_frames_;
  Highpass rumble_;
  std::array<Smoother, 2> lows_;  ///< Of the first order, which does not ring.
  bool is_live_ = false;
  Frame frames_in_step_ = 0;
  double energy_ = 0, edge_energy_ = 0, moment_energy_ = 0;
  std::array<double, 6> steps_{}, edge_steps_{};  ///< Rings of energies.
  std::size_t step_count_ = 0;
  std::array<double, 8> quietest_{};  ///< A ring, with the least moment of each second.
  double rms_ = 0, edge_rms_ = 0, peak_rms_ = 0, background_rms_ = 0;
};

}  // namespace syrinx
