// One sound or two, with their pitch, envelope and gestures, on one time axis.
#pragma once

#include <string>
#include <vector>

#include "analysis/measure/analysis.hpp"
#include "server/disk/disk.hpp"

namespace syrinx {

struct SongFigure {
  struct Sound {
    std::string role;  ///< A word for the legend.
    std::string name;
    SoundReader* reader;
    const Analysis* analysis;
  };

  std::vector<Sound> sounds;  ///< The first decides the length.
  const Signal* gestures = nullptr;
  VoiceSettings voice{};  ///< For gestures that are given as pitch, or as raw channels.
  std::string caption{};
  double start_s = 0;
};

/// Throws BadInput.
void write_figure(const Path& png, const SongFigure& figure);

}  // namespace syrinx
