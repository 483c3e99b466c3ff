// A model's bifurcation diagram.
#pragma once

#include <span>
#include <string>

#include "server/dsp/gesture.hpp"
#include "server/files/disk.hpp"
#include "server/gesture/phase_map.hpp"

namespace syrinx {

/// The gestures, which may be none, are drawn over it. Throws BadInput.
void write_map(const Path& png, const PhaseMap& map, std::span<const Gesture> gestures,
               const std::string& caption);

}  // namespace syrinx
