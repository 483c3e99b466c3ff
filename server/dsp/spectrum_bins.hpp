// The rate and the frequencies at which song is measured, and a tract's response is given.
#pragma once

#include <array>
#include <cstddef>

namespace syrinx {

inline constexpr int analysis_rate = 48000;

/// Song is described by spectra of 10.7 ms, up to 12 kHz.
inline constexpr std::size_t spectrum_window = 512;
inline constexpr std::size_t bin_count = 128;
inline constexpr double bin_hz = double{analysis_rate} / spectrum_window;
inline constexpr std::size_t first_song_bin = 3;
// The deviations of that window's power, in frequency and in time.
inline constexpr double window_spread_bins = 0.58;
inline constexpr double window_spread_s = 0.0015;
using Bins = std::array<float, bin_count>;

}  // namespace syrinx
