// How loud a sound is at each millisecond, and where it stands clear of its background.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "analysis/measure/sound_reader.hpp"
#include "server/gesture/syllable_spans.hpp"

namespace syrinx {

/// The mean square of one millisecond.
float power_at(SoundCursor& cursor, std::int64_t ms);
std::vector<float> powers_of(SoundReader& reader);

/// Levels are smoothed powers.
struct Levels {
  explicit Levels(std::span<const float> envelope);

  float loud = 0;            ///< The most that is kept up for longer than a knock lasts.
  float background = 0;      ///< 0 if the sound never pauses, and so shows none.
  bool has_silence = false;  ///< As from padding, a gate or a synthesizer. It is no background.
};

/// The stretches of a smoothed envelope that stand clear of its background.
std::vector<Span> find_sounds(std::span<const float> envelope, Levels levels);

}  // namespace syrinx
