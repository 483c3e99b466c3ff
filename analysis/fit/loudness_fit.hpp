// The gains, corrected by singing the copy and listening to it.
#pragma once

#include "analysis/measure/analysis.hpp"

namespace syrinx {

/// The power that the song has at this millisecond, less its background's.
float song_power(const Analysis& analysis, std::int64_t ms);

/// Scales the gain channels of gestures at 1 kHz until the copy's envelope is the song's, and
/// leaves the largest at 1. Returns the `gain_db` that gives the song's level.
/// `reshape` may change the gestures once their gains are roughly right.
double fit_loudness(const Analysis& analysis, const VoiceSettings& voice, Signal& gestures,
                    const std::function<void()>& reshape);

/// Makes a high note's gain follow its quick swells, which the envelope smooths over.
void add_swells(const Analysis& analysis, Signal& gestures);

/// Where the song is pulsed, makes the gains follow its single pulses, which the envelope smooths
/// over. It leaves the largest at 1, and returns what to add to `gain_db`.
double add_pulses(const Analysis& analysis, Signal& gestures);

/// The `gain_db` at which they peak at −6 dBFS.
double highest_gain_db(const VoiceSettings& voice, const Signal& gestures);

}  // namespace syrinx
