// Which of a sender's frames plays at each of the card's, over the last few seconds.
#pragma once

#include <deque>
#include <optional>

#include "server/engine/input_block.hpp"

namespace syrinx {

class PositionMap {
 public:
  /// One straight line, from its first frame up to `end`.
  struct Stretch {
    std::uint64_t take;
    FrameMapping mapping;
    Frame first, end;
  };

  /// The mapping holds from the position `from` up to `to`, in the place of all that was planned
  /// for those frames and later ones.
  void add(std::uint64_t take, const FrameMapping& mapping, Position from, Position to);

  /// With its fraction. Empty for a frame at which no stream plays, or that is long past.
  [[nodiscard]] std::optional<double> position_at(Frame frame) const;
  /// How a position of the newest take was placed, if that is still known.
  [[nodiscard]] std::optional<FrameMapping> mapping_of(Position position) const;
  /// The first that has any frame from this one on. Null if there is none.
  [[nodiscard]] const Stretch* from(Frame frame) const;

 private:
  std::deque<Stretch> stretches_;
};

}  // namespace syrinx
