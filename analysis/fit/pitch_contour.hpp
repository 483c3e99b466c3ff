// A piece's pitches, at the rate of its gestures.
#pragma once

#include <vector>

#include "analysis/measure/analysis.hpp"

namespace syrinx {

/// A gesture is heard this long after it is reached, once it has passed the tract and its bands.
inline constexpr std::int64_t tract_delay_ms = 1;

/// Whether it is one voiced note, so high that two milliseconds show its pitch and its level.
bool is_high_note(Instant instant);

/// The sound at the end of each of the piece's milliseconds, between the pitch hops.
std::vector<Instant> pitch_contour(const Analysis& analysis, Span piece);

/// Gives high notes the quick turns of pitch that the tracker's window smooths over. The cursor is
/// left where a spectrum of the piece's start can still be taken.
void sharpen_contour(SoundCursor& cursor, Span piece, std::span<Instant> contour);

}  // namespace syrinx
