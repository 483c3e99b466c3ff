// `--plot`, for the commands that have it.
#pragma once

#include <optional>

#include "analysis/plot/song_figure.hpp"
#include "clients/cli/command_result.hpp"

namespace syrinx {

/// Where the picture goes, if one is wanted: as named, or else beside this file. Throws BadInput if
/// it could not be written there.
std::optional<Path> picture_path(const std::optional<std::string>& plot, const Path& beside,
                                 const char* ending = ".png");

void write_picture(const Path& path, const SongFigure& figure, Report& report);
/// Of a sound, and the gestures from `input` that made it.
void write_picture(const Path& path, std::span<const float> sound, int rate, const Signal& gestures,
                   const VoiceSettings& voice, const Path& input, Report& report);

}  // namespace syrinx
