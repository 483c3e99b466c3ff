// Runs a record's detector again on the input that was kept.
#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "analysis/record/replay.hpp"
#include "server/experiment/syllable_detector.hpp"

namespace syrinx {

struct LoggedRendition {
  Frame onset;
  std::string label;
  Frame judged;
  bool is_ignored = false;
};

class DetectorReplay {
 public:
  /// Throws BadInput.
  DetectorReplay(const Path& detector, int rate, Frame first);

  void hear(std::span<const float> input) { run_.hear(input); }
  /// The record has the sound of these frames.
  void note_kept(Frame first, Frame last);
  /// Within what was kept.
  [[nodiscard]] ReplayedRenditions compare(std::span<const LoggedRendition> logged) const;

 private:
  /// The end of the kept stretch that has this frame; or 0.
  [[nodiscard]] Frame kept_until(Frame frame) const;

  DetectorModel model_;
  int rate_;
  DetectorRun run_;
  std::vector<std::pair<Frame, Frame>> kept_;
};

}  // namespace syrinx
