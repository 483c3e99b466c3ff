// The wall clock as a function of the steady one. Everything is timed by the steady clock, so only
// the record's dates and later timetags feel a step of the wall clock.
#pragma once

#include <chrono>
#include <cmath>
#include <optional>
#include <utility>

#include "protocol/osc.hpp"

namespace syrinx {

class WallClock {
 public:
  [[nodiscard]] WallTime at(double steady_s) const {
    return WallTime(std::chrono::round<std::chrono::nanoseconds>(Seconds(steady_s)) + offset_);
  }

  /// Reads both clocks again. Returns the seconds by which the wall clock has stepped, if it has.
  std::optional<double> update() {
    constexpr double smallest_step_s = 0.1;
    const std::chrono::nanoseconds before = std::exchange(offset_, measure_offset());
    const double step_s = Seconds(offset_ - before).count();
    return std::abs(step_s) >= smallest_step_s ? std::optional(step_s) : std::nullopt;
  }

 private:
  using Seconds = std::chrono::duration<double>;
  using Steady = std::chrono::steady_clock;

  /// The thread may be preempted between two readings, so the quickest of a few tries counts.
  static std::chrono::nanoseconds measure_offset() {
    auto quickest = Steady::duration::max();
    std::chrono::nanoseconds offset{};
    for (int attempt = 0; attempt < 3; ++attempt) {
      const auto before = Steady::now().time_since_epoch();
      const auto wall = std::chrono::system_clock::now().time_since_epoch();
      const auto taken = Steady::now().time_since_epoch() - before;
      if (taken >= quickest) continue;
      quickest = taken;
      offset = wall - (before + taken / 2);
    }
    return offset;
  }

  std::chrono::nanoseconds offset_ = measure_offset();
};

}  // namespace syrinx
