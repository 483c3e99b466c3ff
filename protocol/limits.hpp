// The numbers that both ends of the protocol rely on.
#pragma once

#include <cstddef>
#include <cstdint>

namespace syrinx {

inline constexpr int max_card_channels = 256;

inline constexpr std::uint16_t default_port = 6713;
inline constexpr int default_output_rate = 48000;
inline constexpr int min_output_rate = 8000;
inline constexpr int max_output_rate = 192000;

inline constexpr std::size_t max_datagram_bytes = 65507;
/// Crosses Ethernet, and most tunnels, without being fragmented.
inline constexpr std::size_t max_audio_datagram_bytes = 1400;
inline constexpr int max_bundle_depth = 8;
inline constexpr double max_timetag_horizon_s = 3600;

inline constexpr std::size_t max_name_length = 64;
inline constexpr std::size_t max_layout_channels = 64;
inline constexpr double max_block_s = 0.1;
inline constexpr std::size_t max_block_samples = 16000;  ///< What a datagram holds.
inline constexpr double min_gesture_rate = 10;
inline constexpr double max_gesture_rate = 192000;
inline constexpr std::size_t default_max_voices = 256;
inline constexpr std::size_t max_subscribers = 16;
inline constexpr std::size_t max_redundancy = 16;
inline constexpr double subscription_lease_s = 10;

/// Of a sound that is held in memory: 11 hours of one channel at 48 kHz.
inline constexpr double max_sound_samples = 2e9;

/// Indices count frames modulo 2²⁴, the range in which a float holds every integer.
inline constexpr std::int64_t index_modulus = std::int64_t{1} << 24;

constexpr std::int32_t wrap_index(std::int64_t count) {
  return static_cast<std::int32_t>(count & (index_modulus - 1));
}

/// The count nearest to `near` that wraps to `index`.
constexpr std::int64_t unwrap_index(std::int32_t index, std::int64_t near) {
  return near + wrap_index(index - near + index_modulus / 2) - index_modulus / 2;
}

}  // namespace syrinx
