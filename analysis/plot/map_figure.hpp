// A model's bifurcation diagram.
#pragma once

#include <span>
#include <string>

#include "server/disk/disk.hpp"
#include "server/dsp/gesture.hpp"
#include "server/gesture/phase_map.hpp"

namespace syrinx {

/// The gestures, which may be none, are drawn over it. Throws BadInput.
void write_map(const Path& png, const PhaseMap& map, std::span<const Gesture> gestures,
               const std::string& caption);

}  // namespace syrinx
