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

/// Both sources of so many voices fit in one vector of AVX2.
inline constexpr std::size_t few_voices = 4;
/// The quickest set for so few that gives the same bits as this one.
Kernels kernels_for_few_voices(const Kernels& usual);

}  // namespace syrinx
