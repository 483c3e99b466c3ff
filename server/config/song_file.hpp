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
/// A song file, or either file of a fit.
Song read_song(const Path& path);
/// Under that name; or, for a folder, each song in it as NAME/FILE.
std::map<std::string, Song> read_songs(const std::string& name, const Path& path);
/// One that `song_morph` turns into the other.
Song pair_of(Song one, Song other);
/// A built-in song; a file whose name ends in .toml or .csv; or a generator, with that motor.
Song song_called(const std::string& name, const Motor& motor = VoiceSettings().motor());

}  // namespace syrinx
