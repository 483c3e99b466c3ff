// Finds records and their logs, each once, however they have been copied or compressed.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "server/disk/disk.hpp"

namespace syrinx {

/// One start of the daemon.
struct RecordFiles {
  /// Of its first folder that has the file, which is named from the record's top.
  [[nodiscard]] Path path_of(const Path& file) const;

  std::vector<Path> folders;  ///< Its copies, the fullest first.
  std::map<int, Path> logs;   ///< By number: the longest copy of each.
};

/// In the order of their names. A null extension stands for any.
std::vector<Path> files_in(const Path& folder, std::string_view start, const char* extension);

/// The records in those folders or further down, oldest first. What is passed over or missing is
/// added to `damage`. Throws BadInput if a folder has no record.
std::vector<RecordFiles> find_records(std::span<const std::string> folders,
                                      std::vector<std::string>& damage);

}  // namespace syrinx
