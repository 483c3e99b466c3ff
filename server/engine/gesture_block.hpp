// A run of gestures with its place on the output clock.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "server/dsp/gesture.hpp"

namespace syrinx {

/// A count of a sender's frames, unwrapped.
using Position = std::int64_t;

/// Where a sender's frames fall among the output's: `output_frames` pass for every `input_frames`.
/// The ratio stays a fraction so that whole-number rates meet without rounding.
struct Cadence {
  [[nodiscard]] Frame start_of(Position position) const {
    const auto since = static_cast<double>(position - origin);
    return static_cast<Frame>(std::ceil(origin_frame + since * output_frames / input_frames));
  }

  Position origin = 0;
  double origin_frame = 0;
  double output_frames = 1;
  double input_frames = 1;
};

struct Placement {
  std::uint64_t take = 0;  ///< Goes up when the sender starts again, and positions with it.
  Position first = 0;
  Cadence cadence;
};

/// Made and freed off the integrator thread, which only borrows it.
struct GestureBlock : Placement {
  GestureBlock(const Placement& placement, std::vector<Gesture> frames)
      : Placement(placement),
        gestures(std::move(frames)),
        last(first + static_cast<Position>(gestures.size())),
        start(cadence.start_of(first)),
        end(cadence.start_of(last)) {}

  std::vector<Gesture> gestures;
  Position last;  ///< One past the final gesture.
  Frame start;
  Frame end;

  // The timeline's own notes.
  GestureBlock* next = nullptr;
  Position playing = 0;
};

}  // namespace syrinx
