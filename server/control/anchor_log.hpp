// Puts a stream's way from the sender's positions to the card's frames in the record, once played.
#pragma once

#include "server/control/position_map.hpp"
#include "server/record/position_anchors.hpp"
#include "server/record/run_recorder.hpp"

namespace syrinx {

class AnchorLog {
 public:
  /// Up to the run's latest frame.
  void follow(const PositionMap& positions, RunRecorder& run);
  /// At the run's end.
  void finish(const PositionMap& positions, RunRecorder& run);

 private:
  void add(const PositionMap::Stretch& stretch, Frame end, RunRecorder& run);
  void end_take(RunRecorder& run);

  std::optional<PositionAnchors> anchors_;  ///< While a take plays.
  std::uint64_t take_ = 0;
  Frame followed_ = 0;  ///< The frames before this one have been.
};

}  // namespace syrinx
