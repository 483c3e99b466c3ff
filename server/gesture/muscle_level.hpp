// How strong a muscle's EMG is in song now, against when it was calibrated. An electrode's gain
// drifts, and some recorders scale each file to its own peak. Real-time safe.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "server/dsp/filters.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

/// Cuts a muscle's work into stretches that each hold a motif's strongest burst.
class ContractionPeaks {
 public:
  /// Takes each millisecond's mean of the rectified EMG. Returns the peak of a stretch, once the
  /// muscle has worked for `stretch_s` with no long pause.
  std::optional<double> add(double rectified, double stretch_s);
  void drop_stretch() { peak_ = worked_s_ = 0; }

  /// Smoothed enough for its peaks to be alike from motif to motif.
  [[nodiscard]] double strength() const { return strength_.value; }
  /// The quietest 10 ms of late.
  [[nodiscard]] double rest() const { return std::min(rests_[0], rests_[1]); }
  [[nodiscard]] bool contracts() const { return strength() > 3 * rest(); }
  /// Of the present stretch, so far.
  [[nodiscard]] double peak() const { return peak_; }

 private:
  Smoother strength_{smoothing_step(0.03, 1000)};
  std::size_t ms_ = 0;
  double block_sum_ = 0;
  std::array<double, 2> rests_{INFINITY, INFINITY};
  double peak_ = 0, worked_s_ = 0, paused_s_ = 0;
};

/// The index of the upper quartile, among so many values in rising order. Calls and twitches pull
/// a median down, and one artefact pulls a maximum up.
constexpr std::size_t upper_quartile(std::size_t count) { return count - 1 - count / 4; }

class MuscleLevel {
 public:
  /// Takes each millisecond's mean of the rectified EMG.
  void add(double rectified, const CalibratedLevel& calibrated);
  /// What it has just heard was an artefact.
  void drop_stretch();

  /// What the EMG must be divided by, to be as it was when it was calibrated.
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] const ContractionPeaks& peaks() const { return peaks_; }

 private:
  void remember(double peak);

  ContractionPeaks peaks_;
  std::array<double, 16> recent_{};  ///< A ring of the stretches' peaks.
  std::size_t count_ = 0;
  double usual_peak_ = 0;  ///< Of those.
  double first_peak_ = 0;  ///< The highest before there is any.
  double scale_ = 1;
};

}  // namespace syrinx
