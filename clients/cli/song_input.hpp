// A recorded song as a command's input.
#pragma once

#include "analysis/measure/analysis.hpp"
#include "analysis/measure/recording.hpp"
#include "clients/cli/report.hpp"

namespace syrinx {

/// The comment in a sound file that `surrogate` wrote.
inline constexpr const char* surrogate_mark =
    "Surrogate pressure and EMG, made up from a song by Syrinx";

/// Adds its flaws to the report. Throws BadInput if it is silent, or holds no song.
Analysis analyse_song(Recording& recording, Report& report, const Progress& progress = {});

}  // namespace syrinx
