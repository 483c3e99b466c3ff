// Takes a stream's blocks through its transducer, in whatever order they arrive.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "server/engine/input_block.hpp"

namespace syrinx {

/// Raw channels pass through filters, which need them in order. A block after a hole is converted
/// at once all the same, since the hole may never be filled. If it is, the filters go back to where
/// they stood, and what followed is converted again and takes the place of the first attempt.
class Resequencer {
 public:
  using Blocks = std::vector<std::unique_ptr<InputBlock>>;

  /// A hole is given up once the stream is `patience_s` past it.
  Blocks convert(Transducer& transducer, const Signal& signal, const Placement& placement,
                 double patience_s);

 private:
  struct Hole {
    Position first;
    Transducer before;
  };
  struct Arrival {
    Signal signal;
    Placement placement;
    std::shared_ptr<const Hole> hole{};  ///< The one just ahead of it, if any.
  };

  void append(Transducer& transducer, Arrival arrival, Blocks& blocks);

  std::optional<std::uint64_t> take_;
  Position expected_ = 0;
  std::deque<Arrival> arrivals_;  ///< From the oldest hole on, in order.
};

}  // namespace syrinx
