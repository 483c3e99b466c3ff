// A cage in which the microphone hears the loudspeaker, for a rehearsal.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "protocol/channels.hpp"

namespace syrinx {

/// The direct sound is followed by reflections that have half of its power, and die away in 40 ms.
class SimulatedCage {
 public:
  static constexpr double shortest_delay_ms = 2;

  SimulatedCage(double level_db, double delay_ms, double input_rate, double output_rate);

  /// The most frames of input that can be heard before their own sound has been played.
  [[nodiscard]] std::size_t longest_block() const;
  /// Adds the echo to the next block's `sound`.
  void add_echo(Signal& block);
  void play(std::span<const float> sound);

 private:
  double delay_ms_, input_rate_, output_rate_;
  std::vector<std::pair<std::size_t, float>> ways_;  ///< Each one's delay in frames, and its gain.
  /// What reaches the microphone, at the output's rate, from frame `first_` on.
  std::vector<float> arriving_;
  std::int64_t first_ = 0, played_ = 0, heard_ = 0;
};

}  // namespace syrinx
