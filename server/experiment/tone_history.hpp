// The pitch and the level of a voice's gestures over the last second. Real-time safe.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "server/experiment/trigger.hpp"
#include "server/gesture/loudness.hpp"

namespace syrinx {

/// A span of frames that reaches further back counts from a second ago.
class ToneHistory {
 public:
  explicit ToneHistory(double rate) : frames_per_ms_(rate / 1000) {}

  void restart(Frame now) { next_ms_ = ms_at(now); }
  /// At least once a millisecond.
  void add(const Tone& tone, Frame now);

  [[nodiscard]] const Tone& present() const { return present_; }
  [[nodiscard]] std::optional<double> level_db(Frame first, Frame last) const;
  /// The mean over the longest stretch in which the pitch holds still within the band; or 0.
  [[nodiscard]] double steady_pitch(Frame first, Frame last, PitchBand band) const;

 private:
  static constexpr std::int64_t length_ms = 1024;

  struct Sample {
    float hz, rms;
  };

  [[nodiscard]] std::int64_t ms_at(Frame frame) const {
    return static_cast<std::int64_t>(std::ceil(static_cast<double>(frame) / frames_per_ms_));
  }
  [[nodiscard]] std::pair<std::int64_t, std::int64_t> kept(Frame first, Frame last) const;
  [[nodiscard]] Sample at(std::int64_t ms) const { return samples_[ms % length_ms]; }

  double frames_per_ms_;
  Tone present_;
  std::array<Sample, length_ms> samples_{};
  std::int64_t next_ms_ = 0;
};

}  // namespace syrinx
