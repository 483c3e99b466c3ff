// The folder that `label` writes into, and what it remembers from one run to the next.
#pragma once

#include <set>

#include "analysis/syllables/label_search.hpp"
#include "analysis/syllables/labelling.hpp"
#include "clients/cli/command_result.hpp"

namespace syrinx {

class LabelFolder {
 public:
  /// Makes it if need be, and gives each song its file. Throws BadInput.
  LabelFolder(Path folder, std::span<const Path> songs, bool is_csv);

  /// Whether it has labels of other songs than these.
  [[nodiscard]] bool has_others() const;
  /// A file that someone has corrected is left as it is.
  void write(const Labelling& labelling, Report& report);

  std::vector<KnownKind> kinds;  ///< Under their first letters.
  std::vector<std::string> renames;

 private:
  void read_memory();

  Path folder_;
  bool is_csv_;
  LabelOwners owners_;
  std::map<Path, Path> files_;     ///< Of each song, from the folder.
  std::set<std::string> written_;  ///< The hash of each text that was ever written.
};

}  // namespace syrinx
