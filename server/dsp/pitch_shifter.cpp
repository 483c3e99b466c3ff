#include "server/dsp/pitch_shifter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace syrinx {
namespace {

constexpr double nominal_delay_ms = 1.25;
constexpr double longest_delay_of_tap_ms = 3.6;
constexpr double match_window_ms = 2;
constexpr double shortest_splice_ms = 0.3;
constexpr double search_interval_ms = 1;
/// Within this of the nominal delay, the tap is left alone.
constexpr double leeway_ms = 0.3;
/// Beyond that it is spliced at a match this good, and at the line's ends at the best there is.
constexpr double good_likeness = 0.7;
/// For each millisecond by which a splice would leave the tap from its nominal delay.
constexpr double cost_of_straying = 0.1;
constexpr double longest_fade_ms = 2;
/// The old tap goes on drifting while it fades, but no further than this.
constexpr double most_drift_in_fade_ms = 0.15;

}  // namespace

PitchShifter::PitchShifter(double rate)
    : frames_per_ms_(rate / 1000),
      nominal_(std::round(nominal_delay_ms * frames_per_ms_)),
      longest_(longest_delay_of_tap_ms * frames_per_ms_),
      window_(static_cast<std::size_t>(match_window_ms * frames_per_ms_)),
      search_interval_(std::llround(search_interval_ms * frames_per_ms_)),
      line_(window_ + 2 * static_cast<std::size_t>(longest_) + Interpolator::taps),
      delay_(nominal_) {}

float PitchShifter::operator()(float sample, double ratio, Frame frame) {
  line_.push(sample);
  const double drift = 1 - ratio;
  if (faded_ == fade_frames_) consider_splice(drift, frame);
  delay_ += drift;
  if (faded_ == fade_frames_) return tap(delay_);

  // Two taps that are alike add in amplitude, and two that are not in power.
  old_delay_ += drift;
  const double through = static_cast<double>(++faded_) / static_cast<double>(fade_frames_ + 1);
  const double share = through * through * (3 - 2 * through);
  const double sum = std::sqrt(1 - 2 * share * (1 - share) * (1 - likeness_));
  return static_cast<float>((share * tap(delay_) + (1 - share) * tap(old_delay_)) / sum);
}

void PitchShifter::consider_splice(double drift, Frame frame) {
  if (drift == 0 || frame == recentres_at_) {
    if (delay_ != nominal_) splice(nominal_, 1, drift);
    return;
  }
  const bool would_outlast_recentring =
      recentres_at_ > frame && recentres_at_ - frame <= fade_frames(drift);
  const double shortest = Interpolator::reach + most_drift_in_fade_ms * frames_per_ms_;
  const double strayed = drift > 0 ? delay_ - nominal_ : nominal_ - delay_;
  const bool must = drift > 0 ? delay_ >= longest_ : delay_ <= shortest;
  const bool may = strayed > leeway_ms * frames_per_ms_ && frame % search_interval_ == 0;
  if (would_outlast_recentring || (!must && !may)) return;

  const double room = std::min(drift > 0 ? delay_ - shortest : longest_ - delay_, longest_);
  const auto after = [&](double lag) { return drift > 0 ? delay_ - lag : delay_ + lag; };
  const auto straying = [&](double lag) { return std::abs(after(lag) - nominal_); };
  const SampleHistory::Match match = line_.best_match(
      window_, std::max<std::size_t>(std::lround(shortest_splice_ms * frames_per_ms_), 2),
      static_cast<std::size_t>(room),
      [&](double lag) { return cost_of_straying * straying(lag) / frames_per_ms_; });
  if (must && match.lag == 0)
    splice(nominal_, 0, drift);
  else if (must || (match.likeness >= good_likeness && straying(match.lag) <= strayed))
    splice(after(match.lag), match.likeness, drift);
}

void PitchShifter::splice(double delay, double likeness, double drift) {
  old_delay_ = std::exchange(delay_, delay);
  likeness_ = std::clamp(likeness, 0.0, 1.0);
  fade_frames_ = fade_frames(drift);
  faded_ = 0;
}

Frame PitchShifter::fade_frames(double drift) const {
  const double ms = drift == 0 ? longest_fade_ms
                               : std::min(most_drift_in_fade_ms / std::abs(drift), longest_fade_ms);
  return static_cast<Frame>(std::ceil(ms * frames_per_ms_));
}

float PitchShifter::tap(double delay) const {
  delay = std::clamp<double>(delay, Interpolator::reach, 2 * longest_ - 1);
  auto whole = static_cast<std::size_t>(delay);
  if (static_cast<double>(whole) < delay) ++whole;
  return sinc_.at(line_.last(Interpolator::taps, whole - Interpolator::reach),
                  static_cast<double>(whole) - delay);
}

}  // namespace syrinx
