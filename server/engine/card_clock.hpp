// The sound card's clock, as the network thread knows it.
#pragma once

#include <cstddef>

#include "server/dsp/gesture.hpp"
#include "server/engine/clock_fit.hpp"

namespace syrinx {

/// Times are seconds on the steady clock. A frame's time is when the card would ask for it if its
/// period began with that frame; the card's own buffers come after that.
class CardClock {
 public:
  CardClock(int rate, std::size_t period) : rate_(rate), period_(static_cast<double>(period)) {}

  struct PeriodStart {
    Frame frame;  ///< The first of a period.
    double time;  ///< When the period was asked for.
    bool xrun;    ///< The card has dropped out since the last, and may have lost time.
  };

  void observe(PeriodStart start) {
    if (start.xrun) fit_.expect_step();
    fit_.observe(static_cast<double>(start.frame) / rate_, start.time);
  }

  [[nodiscard]] double frame_at(double time) const { return fit_.their_time(time) * rate_; }
  [[nodiscard]] double time_of(Frame frame) const {
    return fit_.our_time(static_cast<double>(frame) / rate_);
  }
  /// What is known at this time is sure to be in time for this frame, which is one period on.
  [[nodiscard]] double reachable_frame(double time) const { return frame_at(time) + period_; }

  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] double period_s() const { return period_ / rate_; }
  [[nodiscard]] double drift_ppm() const { return fit_.drift_ppm(); }

 private:
  double rate_;
  double period_;
  ClockFit fit_;
};

}  // namespace syrinx
