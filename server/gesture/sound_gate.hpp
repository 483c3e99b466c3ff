// A microphone's envelope (Zysman et al. 2005), and a gate that follows the room's noise floor.
// Real-time safe.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "server/dsp/filters.hpp"
#include "server/gesture/noise_floor.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

class SoundGate {
 public:
  SoundGate(double rate, double hop_s);

  /// Returns the sample without the rumble, which lies under any song.
  double hear(double sample);
  void hear(std::span<const float> samples);
  /// To be called at each hop. Returns whether the sound stands clear of the floor.
  bool update(const Sensing& sensing);

  /// For a tone, its RMS.
  [[nodiscard]] double envelope() const { return envelope_[1].value; }
  /// What the envelope has to pass, for it to open.
  [[nodiscard]] double opening() const { return opening_; }

 private:
  double hop_s_;
  Highpass rumble_;
  std::array<Smoother, 2> envelope_;
  bool started_ = false;
  NoiseFloor floor_;
  double opening_ = 0, open_for_s_ = 0;
};

}  // namespace syrinx
