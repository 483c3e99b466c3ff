// Finds a bird's syllables and sorts them into kinds, with no teacher.
#pragma once

#include <functional>
#include <span>

#include "analysis/syllables/label.hpp"
#include "server/disk/disk.hpp"
#include "server/inputs/signal_reader.hpp"

namespace syrinx {

struct LabelledFile {
  Path path;
  Labels labels;  ///< From the file's own start.
};

/// What a kind's syllables are like.
struct KnownKind {
  std::string name;
  std::vector<float> shape;
  float radius;  ///< Their usual distance from that.
};

struct Labelling {
  std::vector<LabelledFile> songs;
  std::vector<std::string> warnings;
  double threshold_db = 0;  ///< Over each song's background.
  std::vector<KnownKind> kinds;
};

/// Kinds are called a, b, c and so on, the commonest first, after those that are `known`. Among
/// several songs, one that cannot be read is only a warning. `progress` is told the share that is
/// done. Throws BadInput.
Labelling label_songs(std::span<const Path> songs, const Excerpt& excerpt,
                      std::vector<KnownKind> known = {},
                      const std::function<void(double)>& progress = {});

}  // namespace syrinx
