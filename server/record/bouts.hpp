// Which stretches of a run a recording by bouts keeps. Times are seconds on the run's own clock.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace syrinx {

class Bouts {
 public:
  explicit Bouts(double pre_roll_s) : pre_roll_s_(pre_roll_s) {}

  void set_active(bool active, double time_s, double post_roll_s) {
    if (active != active_) mark(time_s, active ? INFINITY : post_roll_s);
    active_ = active;
  }

  /// With a lead, each stretch begins so much sooner, and ends a little later.
  [[nodiscard]] bool keep(double time_s, double lead_s) const {
    return std::ranges::any_of(stretches_, [=](Stretch each) {
      return time_s >= each.from_s - lead_s && time_s <= each.to_s + lead_s / 10;
    });
  }
  /// Whether a bout that has yet to begin could still reach back to this time.
  [[nodiscard]] bool may_keep(double time_s, double now_s) const {
    return time_s + pre_roll_s_ >= now_s;
  }
  void forget_before(double now_s) {
    std::erase_if(stretches_, [&](Stretch each) { return !may_keep(each.to_s + 1, now_s); });
  }

 private:
  struct Stretch {
    double from_s, to_s;
  };

  void mark(double time_s, double lasting_s) {
    if (stretches_.empty() || time_s - pre_roll_s_ > stretches_.back().to_s)
      stretches_.push_back({time_s - pre_roll_s_, 0});
    // A rendition is told after its time, and must not cut short what has come since.
    if (std::isfinite(lasting_s)) latest_end_s_ = std::max(latest_end_s_, time_s + lasting_s);
    stretches_.back().to_s = std::max(time_s + lasting_s, latest_end_s_);
  }

  double pre_roll_s_;
  double latest_end_s_ = 0;
  bool active_ = false;
  std::vector<Stretch> stretches_;
};

}  // namespace syrinx
