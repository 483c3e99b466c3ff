// Bounds the noise and the stimuli that a bird is given. Real-time safe.
#pragma once

#include <array>

#include "server/dsp/gesture.hpp"
#include "server/experiment/calendar.hpp"

namespace syrinx {

struct DoseLimits {
  double burst_s = 30;
  double trials_a_minute = 600;  ///< Of those that add a sound.
  double noise_s_a_day = 7200;
};

class DoseLimiter {
 public:
  DoseLimiter(const DoseLimits& limits, int rate) : limits_(limits), rate_(rate) {}

  void count_trial();
  /// At each tick. Returns the limit that holds trials back, if one does.
  Rest update(bool plays_noise, bool in_bout, double noise_s_today, Frame now);

 private:
  static constexpr Frame seconds_a_minute = 60;

  DoseLimits limits_;
  Frame rate_;
  std::array<int, seconds_a_minute + 1> trials_{};  ///< A ring, by second.
  Frame second_ = 0, burst_began_ = 0, noise_ends_ = 0;
  Frame burst_rests_until_ = 0, rate_rests_until_ = 0;
  bool bout_is_spent_ = false;
};

}  // namespace syrinx
