// Another clock's reading as a function of ours, from observations that are only ever late.
#pragma once

#include <cstddef>
#include <vector>

namespace syrinx {

/// A packet or a callback can be delayed, but cannot come early. So the truth is the line that
/// supports the observations from below, and jitter does not bias it as it would a mean
/// (the linear programme of Moon, Skelly and Towsley 1999). Both clocks are read in seconds.
class ClockFit {
 public:
  /// The other clock read `theirs` no later than `ours`.
  void observe(double theirs, double ours);
  /// The other clock may have jumped, so its place is to be found afresh. Its pace is kept.
  void expect_step();

  [[nodiscard]] double our_time(double theirs) const;
  [[nodiscard]] double their_time(double ours) const;
  /// Positive when the other clock runs fast.
  [[nodiscard]] double drift_ppm() const { return -skew_ * 1e6; }

 private:
  struct Point {
    double theirs;
    double lag;  ///< ours − theirs
  };

  /// Observations are boiled down to the earliest of each stretch of time.
  struct Window {
    double opened = 0;
    std::size_t count = 0;
    Point earliest{};
    double least_delay = 0;
    double total_delay = 0;
  };

  [[nodiscard]] double delay_of(Point point) const;
  void close_window();
  void refit();

  bool started_ = false;
  Point line_{};  ///< A point on it; `skew_` is its slope.
  double skew_ = 0;
  /// The windows that it rests on. After a step, it stands until there are as many again.
  std::size_t skew_history_ = 0;
  Window window_;
  std::vector<Point> history_;
  bool suspicious_ = false;  ///< The last window was far above the line: a stall, or a step.
};

}  // namespace syrinx
