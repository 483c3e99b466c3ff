// Songs, from TOML. docs/songs.md has the format.
#pragma once

#include <map>
#include <string>

#include "server/disk/disk.hpp"
#include "server/engine/settings.hpp"
#include "server/gesture/song.hpp"

namespace syrinx {

/// Those of the folder songs/. Their gestures are invented, and fitted to no bird.
const std::map<std::string, Song>& built_in_songs();

// These throw BadInput, with the file and line.
Song read_song(const Path& path);
/// A built-in song; a file whose name ends in .toml; or a generator, with that motor.
Song song_called(const std::string& name, const Motor& motor = VoiceSettings().motor());

}  // namespace syrinx
