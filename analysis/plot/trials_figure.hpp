// A rehearsal: a few seconds of what the bird sang above what it heard, and every pitch.
#pragma once

#include <string>
#include <vector>

#include "server/disk/disk.hpp"

namespace syrinx {

struct TrialsFigure {
  struct Rendition {
    double time_s;
    std::string label;  ///< Empty with no detector.
    double hz, threshold_hz;
    bool is_target, met;
  };
  struct Trial {
    double from_s, to_s;
    bool is_catch;
  };

  double seconds = 0;
  std::vector<Rendition> renditions{};
  std::vector<Trial> trials{};
  double excerpt_from_s = 0;
  std::vector<float> sung{}, heard{};  ///< At the analysis rate.
};

/// Throws BadInput.
void write_figure(const Path& png, const TrialsFigure& figure);

}  // namespace syrinx
