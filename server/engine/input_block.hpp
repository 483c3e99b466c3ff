// A run of gestures, or of sound, with its place on the output clock.
#pragma once

#include <cmath>
#include <cstdint>

#include "server/gesture/transducer.hpp"

namespace syrinx {

/// Where a sender's frames fall among the output's: `output_frames` pass for every `input_frames`.
/// The ratio stays a fraction so that whole-number rates meet without rounding.
struct FrameMapping {
  [[nodiscard]] Frame start_of(Position position) const {
    const auto since = static_cast<double>(position - origin);
    const double exact = origin_frame + since * output_frames / input_frames;
    const auto whole = static_cast<Frame>(exact);  // On plain x86-64, std::ceil is a call.
    return whole + static_cast<Frame>(static_cast<double>(whole) < exact);
  }

  [[nodiscard]] double position_at(Frame frame) const {
    return static_cast<double>(origin) +
           (static_cast<double>(frame) - origin_frame) * input_frames / output_frames;
  }

  Position origin = 0;
  double origin_frame = 0;
  double output_frames = 1;
  double input_frames = 1;
};

struct Placement {
  [[nodiscard]] Frame start() const { return mapping.start_of(first); }

  std::uint64_t take = 0;  ///< Goes up when the sender starts again, and positions with it.
  Position first = 0;
  FrameMapping mapping;
};

/// Made and freed off the integrator thread, which only borrows it.
struct InputBlock : GestureRun {
  InputBlock(GestureRun run, const FrameMapping& its_mapping, std::uint64_t its_take = 0)
      : GestureRun(std::move(run)),
        take(its_take),
        mapping(its_mapping),
        last(first + stride * std::ssize(gestures)),
        start(mapping.start_of(first)),
        end(mapping.start_of(last)) {}

  /// For the direct path, with the signal's `sound` channel and no gestures.
  InputBlock(const Signal& signal, const Placement& placement)
      : InputBlock({placement.first, 1, {}}, placement.mapping, placement.take) {
    sound = signal.channel(Channel::sound);
    sound_rate = signal.rate;
    last = first + std::ssize(sound);
    end = mapping.start_of(last);
  }

  /// The memory that it takes, counted in gestures.
  [[nodiscard]] std::size_t weight() const {
    return gestures.size() + 2 * shapes.size() + sound.size() / control::count;
  }

  std::vector<float> sound;
  double sound_rate = 0;
  std::uint64_t take;
  FrameMapping mapping;
  Position last;  ///< Where the gesture after the final one would be.
  Frame start;
  Frame end;
  bool lent = true;  ///< If not, it is the engine's own, and no one is told when it is retired.

  // The borrower's own notes.
  InputBlock* next = nullptr;
  Position playing = 0;
};

}  // namespace syrinx
