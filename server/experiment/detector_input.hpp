// What a detector's network is shown: the last 30 ms of sound in detail, and the quarter of a
// second before that in outline. Real-time safe.
#pragma once

#include <span>

#include "server/experiment/band_analyser.hpp"

namespace syrinx {

inline constexpr double detector_hop_ms = 2;
inline constexpr std::size_t detector_past_hops = 140;
inline constexpr std::size_t detector_input_size =
    32 + 8 * song_band_count + 9 * song_band_count / 2;

/// One hop, in units of 20 dB.
struct HopLevels {
  /// Of silence.
  HopLevels() : HopLevels({}, 1) {}
  HopLevels(const SongBands& powers, float usual_power);

  SongBands bands{};
  float whole = 0;
};

/// `past` has `detector_past_hops`, the oldest first.
void make_detector_input(std::span<const HopLevels> past, std::span<float> input);

}  // namespace syrinx
