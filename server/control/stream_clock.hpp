// Gives each streamed block its place on the sound card's clock, at a constant delay.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "protocol/requests.hpp"
#include "server/control/arrival_spread.hpp"
#include "server/control/position_map.hpp"
#include "server/engine/card_clock.hpp"
#include "server/engine/input_block.hpp"

namespace syrinx {

/// Drift is followed by stretching the blocks. They hold gestures, so no pitch bends.
class StreamClock {
 public:
  enum class Verdict : std::uint8_t {
    in_order,
    reordered,
    started,    ///< It opens a take: the first, or one after the sender paused or started again.
    resynced,   ///< The delay was too far out to be eased back, and has jumped.
    duplicate,  ///< Not placed: it brings nothing new.
    stray       ///< Not placed: its index is far ahead of the stream's.
  };

  struct Result {
    Verdict verdict;
    std::optional<Placement> placement;
  };

  struct Delay {
    double set_s;
    bool from_arrivals = false;  ///< If so, `set_s` serves only until there are enough of them.
  };

  /// A block that came as promptly as any starts the delay and one period after its arrival.
  Result place(const request::Block& block, double arrival, Delay delay, const CardClock& card);

  /// For the present take.
  [[nodiscard]] double delay_s(Delay delay) const {
    return delay.from_arrivals ? measured_delay_s_.value_or(delay.set_s) : delay.set_s;
  }
  /// What the present take took from the arrivals as it began.
  [[nodiscard]] std::optional<double> measured_delay_s() const { return measured_delay_s_; }
  /// The sender's clock against the steady clock.
  [[nodiscard]] double drift_ppm() const { return fit_.drift_ppm(); }
  [[nodiscard]] double rate() const { return rate_; }
  /// The frame at which the present take began.
  [[nodiscard]] Frame start_frame() const { return start_frame_; }
  [[nodiscard]] Position start_position() const { return start_position_; }
  /// The length of the present take's first block, which its first frame had to wait for.
  [[nodiscard]] double block_s() const { return lead_s_; }
  [[nodiscard]] const PositionMap& positions() const { return positions_; }
  /// Over all takes.
  [[nodiscard]] const ArrivalSpread& arrivals() const { return arrivals_; }

 private:
  struct Range {
    Position first, last;
  };

  [[nodiscard]] double seconds(Position frames) const {
    return static_cast<double>(frames) / rate_;
  }
  [[nodiscard]] double due_time(Position position) const;
  [[nodiscard]] bool is_new_start(const request::Block& block, double arrival,
                                  double overdue) const;
  Result start(const request::Block& block, double arrival, Delay delay, const CardClock& card);
  Result extend(Range range, double wanted_frame, const CardClock& card);
  bool fill_holes(Range range);

  ClockFit fit_;
  ArrivalSpread arrivals_;
  PositionMap positions_;
  std::optional<double> measured_delay_s_;
  double rate_ = 0;
  std::uint64_t take_ = 0;
  Frame start_frame_ = 0;
  Position start_position_ = 0;
  /// A block is sent when its last frame exists, so arrivals time its end. This is the length of
  /// the take's first block, by which its start is earlier.
  double lead_s_ = 0;

  Position frontier_ = 0;  ///< One past the newest frame received.
  double frontier_frame_ = 0;
  std::vector<Range> holes_;  ///< What is missing behind the frontier, oldest first.
  double last_arrival_ = 0;
  std::optional<double> misfits_since_;
};

}  // namespace syrinx
