// From one muscle's raw EMG to its activity (Sitt et al. 2010). Real-time safe.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "server/dsp/filters.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

/// Learns the offset and the mains' harmonics, and subtracts them. Each
/// harmonic is a notch 4 Hz wide, which takes next to nothing from the EMG.
class HumCanceller {
 public:
  /// It keeps what it has learnt of the offset. `hz` may be 0, for no hum.
  void tune(double hz, double rate);
  double operator()(double in);
  /// The mains ran on through frames that never came.
  void skip(Position frames);

 private:
  static constexpr std::size_t harmonics = 8;
  using Row = std::array<double, harmonics>;

  double radians_ = 0;     ///< Of the fundamental, in one frame.
  Row hum_{}, lagging_{};  ///< Each harmonic now, and a quarter of a turn ago.
  Row cosines_{}, sines_{}, steps_{};
  Smoother offset_;
  double gain_ = 1;  ///< Undoes the lift that the notches give to all that lies between them.
  bool started_ = false;
};

class Muscle {
 public:
  void tune(const Sensing& sensing, double rate);
  /// Returns the activity v, where dv/dt = (|emg| − v)/τ.
  double operator()(double emg);
  /// The last sample, cleaned and not yet smoothed.
  [[nodiscard]] double rectified() const { return rectified_; }
  void skip(Position frames) { hum_.skip(frames); }

 private:
  bool is_envelope_ = false;
  HumCanceller hum_;
  double corner_ = 0;  ///< Of the high-pass, in cycles a frame.
  std::optional<Highpass> highpass_;
  double rectified_ = 0;
  Smoother smoother_;
};

}  // namespace syrinx
