// Counts bouts and syllables, and picks the moments that a trigger asks for.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/engine/event.hpp"
#include "server/gesture/loudness.hpp"

namespace syrinx {

/// All but the constructor is real-time safe.
class Spotter {
 public:
  struct Verdict {
    bool fires = false;
    std::optional<event::Measured> measured{};
  };

  /// `pitches` are earlier measurements, the oldest first.
  Spotter(const Trigger& trigger, double rate, std::span<const float> pitches);

  /// For a voice that starts afresh, on a clock of its own.
  void restart();
  /// Each syllable fires at most once.
  Verdict hear(const Tone& tone, Frame now);

  [[nodiscard]] const event::Detection& sighting() const { return sighting_; }
  [[nodiscard]] bool in_syllable() const { return in_syllable_; }
  [[nodiscard]] bool in_bout() const { return in_bout_; }

 private:
  void count(bool sounding, Frame now);
  [[nodiscard]] std::optional<double> threshold_hz(const Trigger::PitchRule& rule);
  void remember(float hz);

  Trigger trigger_;
  double frames_per_ms_;
  double least_rms_;

  event::Detection sighting_;
  bool in_syllable_ = false, in_bout_ = false, decided_ = false;
  Frame onset_ = 0, last_sound_ = 0;

  std::vector<float> pitches_, sorted_;  ///< A ring, and room to work in.
  std::size_t measured_ = 0;
};

}  // namespace syrinx
