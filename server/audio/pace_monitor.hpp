// Tells from the clock what devices do not all report: a dropout, and a device that keeps no time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

namespace syrinx {

/// It follows how much sound the device can have left to play. Real-time safe.
class PaceMonitor {
 public:
  enum class Pace : std::uint8_t {
    steady,
    dropout,    ///< The buffer must have run dry before this period.
    too_early,  ///< The device can have no room for this period, which is not to be rendered.
    runaway     ///< It has gone on asking so, as when every write to it fails at once.
  };

  /// For a period that is asked for at `time_s`, by a device that holds `buffer_s` at most.
  Pace on_period(double time_s, double period_s, double buffer_s) {
    const double elapsed_s = time_s - last_s_.value_or(time_s);
    if (!last_s_) until_dry_s_ = buffer_s;
    last_s_ = time_s;
    ahead_s_ = std::max(ahead_s_ - elapsed_s * (1 + drift), 0.0);
    until_dry_s_ -= elapsed_s * (1 - drift);
    refused_s_ = std::max(refused_s_ - elapsed_s, 0.0);

    if (ahead_s_ > 2 * buffer_s + longest_burst_s) {
      refused_s_ += period_s;
      return refused_s_ > longest_refusal_s ? Pace::runaway : Pace::too_early;
    }
    const bool ran_dry = until_dry_s_ < 0;
    ahead_s_ += period_s;
    // A device that has run dry fills its buffer before it goes on, or is late from then on.
    until_dry_s_ = ran_dry ? buffer_s : std::min(until_dry_s_ + period_s, buffer_s);
    return ran_dry ? Pace::dropout : Pace::steady;
  }

 private:
  static constexpr double drift = 0.005;  ///< Far more than two crystals differ by.
  static constexpr double longest_burst_s = 0.1;
  static constexpr double longest_refusal_s = 2;

  std::optional<double> last_s_;
  double until_dry_s_ = 0;  ///< If the device is as slow as any.
  double ahead_s_ = 0;      ///< Of the clock, if it is as fast as any.
  double refused_s_ = 0;
};

}  // namespace syrinx
