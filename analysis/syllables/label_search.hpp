// Finds the labels that belong to a song.
#pragma once

#include <optional>

#include "analysis/syllables/label.hpp"
#include "server/disk/disk.hpp"
#include "server/inputs/signal_reader.hpp"

namespace syrinx {

/// From `folder`, or with none from beside the song; empty if there are none. Their times count
/// from the excerpt's start. What is doubtful is added to `warnings`. Throws BadInput.
std::optional<Labels> labels_for(const Path& song, const Path& folder, const Excerpt& excerpt,
                                 std::vector<std::string>& warnings);

/// The names that they may have, for a message.
inline constexpr const char* label_file_names =
    "NAME.wav.csv, NAME.wav.not.mat, NAME.txt, NAME.TextGrid or NAME.Table.1.selections.txt";

}  // namespace syrinx
