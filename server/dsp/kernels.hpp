// The SIMD kernels, compiled for several instruction sets and chosen when the program runs.
#pragma once

#include <cstddef>
#include <vector>

#include "server/dsp/voice_group.hpp"

namespace syrinx {

/// Both functions are real-time safe.
struct Kernels {
  const char* target;
  /// Integrates the sources over frames [first, last) of the tile, along their present ramps.
  void (*integrate)(VoiceGroup&, Workspace&, std::size_t first, std::size_t last);
  /// Takes the tile through the tract, into `Workspace::quads`.
  void (*filter)(VoiceGroup&, Workspace&, std::size_t frames);
};

/// Every set that this processor can run, the fastest first.
const std::vector<Kernels>& supported_kernels();

}  // namespace syrinx
