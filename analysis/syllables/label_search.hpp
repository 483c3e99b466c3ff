// Finds the labels that belong to a song.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "analysis/syllables/label.hpp"
#include "server/disk/disk.hpp"
#include "server/inputs/signal_reader.hpp"

namespace syrinx {

/// Tells a song from another of the same name.
std::string identity_of(const Path& song);
/// Of each file of labels that `label` wrote into a folder, the song's identity.
using LabelOwners = std::map<Path, std::string>;
LabelOwners read_owners(const Path& folder);
void write_owners(const Path& folder, const LabelOwners& owners);

struct LabelSource {
  std::string place{};   ///< A folder, or one table for all songs. Empty for beside each song.
  std::string column{};  ///< As for a LabelQuery.
};

class LabelFinder {
 public:
  /// What is doubtful is added to `warnings`.
  LabelFinder(LabelSource source, const Excerpt& excerpt, std::size_t songs,
              std::vector<std::string>& warnings);

  /// Empty if it has none. Their times count from the excerpt's start. Throws BadInput, or BadUsage
  /// if they have served a song of the same name already.
  std::optional<Labels> labels_for(const Path& song);

 private:
  [[nodiscard]] std::vector<Path> files_for(const Path& song) const;

  LabelSource source_;
  Excerpt excerpt_;
  bool is_table_, is_shared_;
  std::vector<std::string>& warnings_;
  LabelOwners owners_;
  std::map<Path, Path> served_;  ///< The song of each file.
};

/// The names that they may have, for a message.
inline constexpr const char* label_file_names =
    "NAME.wav.csv, NAME.wav.not.mat, NAME.txt, NAME.TextGrid or NAME.Table.1.selections.txt";

}  // namespace syrinx
