// Renders a record again from its gestures and its log, and holds that against its audio.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/record/loose_comparison.hpp"
#include "server/record/entry.hpp"

namespace syrinx {

struct ReplayedRenditions {
  std::size_t logged = 0;
  std::size_t differing = 0;  ///< Found only then, or only now.
};

struct ReplayedRun {
  Path folder;
  std::string voice;
  int rate = 0;
  std::int64_t frames = 0;  ///< Of recorded audio.
  std::int64_t differing = 0;
  std::optional<Frame> first_difference{};
  double largest_difference = 0;
  /// Only if this processor lacks the vector instructions that made the record.
  std::optional<Deviation> deviation{};
  std::vector<std::string> damage{};               ///< What the log names, but the files lack.
  std::optional<ReplayedRenditions> renditions{};  ///< If it had a detector.
};

struct Replay {
  std::vector<ReplayedRun> runs;
  std::vector<std::string> doubts;  ///< What could make a faithful record differ.
  std::vector<std::string> damage;  ///< The first line of each log that could not be read.
};

/// Takes one daemon's record, or a folder of them. Throws BadInput.
Replay replay(const Path& folder);

}  // namespace syrinx
