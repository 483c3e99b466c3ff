// A surrogate for a bird on a rig: pressure and raw EMG that are made up from a song's pitch and
// loudness. They stand in for real physiology in trials of the software, and prove nothing about
// it.
#pragma once

#include <cstdint>
#include <span>

#include "analysis/measure/analysis.hpp"

namespace syrinx {

struct SurrogateRig {
  int rate = 30000;
  double lead_ms = 20;  ///< Of the muscles' drive, over the sound.
  double hum_hz = 50;
  double crosstalk = 0.1;  ///< The share of each muscle that the other's electrode picks up.
  std::uint32_t seed = 1;
  std::size_t repeats = 1;  ///< Of the song, with fresh noise each time.

  // What real electrodes and muscles add. The first three are multiples of each muscle's RMS.
  double movement = 0;   ///< The RMS of a wander from 2 to 30 Hz.
  double heartbeat = 0;  ///< The peak of each beat.
  double bursts = 0;     ///< The RMS of a burst before each syllable, and of one after it.
  double emg_gain = 1;   ///< Of all that the electrodes give.
};

/// `sound:pressure:emg_left:emg_right`. The song is at the analysis rate, and the analysis is its
/// own.
Signal surrogate_of(std::span<const float> song, const Analysis& analysis, const SurrogateRig& rig);

}  // namespace syrinx
