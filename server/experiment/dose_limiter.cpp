#include "server/experiment/dose_limiter.hpp"

#include <algorithm>
#include <numeric>

#include "server/dsp/frames.hpp"

namespace syrinx {

void DoseLimiter::count_trial() {
  ++trials_[second_ % std::ssize(trials_)];
  if (std::accumulate(trials_.begin(), trials_.end(), 0) >= limits_.trials_a_minute)
    rate_rests_until_ = (second_ + 1 + seconds_a_minute) * rate_;
}

Rest DoseLimiter::update(bool plays_noise, bool in_bout, double noise_s_today, Frame now) {
  constexpr double shortest_break_ms = 20;
  constexpr Frame rest_after_burst_s = 10;
  second_ = std::max(second_, now / rate_ - std::ssize(trials_));
  while (second_ < now / rate_) trials_[++second_ % std::ssize(trials_)] = 0;

  if (now >= noise_ends_) burst_began_ = now;
  if (plays_noise) noise_ends_ = now + frames_in_ms(shortest_break_ms, static_cast<double>(rate_));
  if (plays_noise && now - burst_began_ > frames_in(limits_.burst_s, static_cast<double>(rate_))) {
    burst_rests_until_ = now + rest_after_burst_s * rate_;
    bout_is_spent_ = true;
  }
  bout_is_spent_ = bout_is_spent_ && in_bout;

  if (noise_s_today >= limits_.noise_s_a_day) return Rest::daily_dose;
  if (bout_is_spent_ || now < burst_rests_until_) return Rest::long_burst;
  return now < rate_rests_until_ ? Rest::trial_rate : Rest::none;
}

}  // namespace syrinx
