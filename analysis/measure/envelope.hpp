// How loud a sound is at each millisecond, and the syllables that this shows.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "analysis/measure/sound_reader.hpp"

namespace syrinx {

/// From one millisecond up to another.
struct Span {
  std::int64_t first_ms;
  std::int64_t last_ms;
};

/// The mean square of one millisecond.
float power_at(SoundCursor& cursor, std::int64_t ms);
std::vector<float> powers_of(SoundReader& reader);

/// Under a Hann window of 8 ms, which is long enough to hide the pulses of the lowest pitch.
std::vector<float> smoothed(std::span<const float> powers);

/// Levels are smoothed powers.
struct Levels {
  explicit Levels(std::span<const float> envelope);

  float loud = 0;            ///< The most that is kept up for longer than a knock lasts.
  float background = 0;      ///< 0 if the sound never pauses, and so shows none.
  bool has_silence = false;  ///< As from padding, a gate or a synthesizer. It is no background.
};

/// The stretches of a smoothed envelope that stand clear of its background.
std::vector<Span> find_sounds(std::span<const float> envelope, Levels levels);
/// Those stretches, parted where they dip 20 dB: in a cage, an echo fills the short gaps.
std::vector<Span> find_syllables(std::span<const float> envelope, std::span<const Span> sounds);

}  // namespace syrinx
