#include "server/dsp/howl_detector.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace syrinx {
namespace {

constexpr int hops_in(double seconds) {
  return static_cast<int>(seconds / HowlDetector::hop_s + 1e-9);
}

constexpr double nearly_full = 0.9;
/// A recording that peaks at full scale passes the default ceiling by less than this.
constexpr double overdrive = 1.5;
constexpr double clipping_level = 0.999;

constexpr int even_after_hops = hops_in(0.06);
constexpr int overdriven_after_hops = hops_in(0.08);
constexpr int overdriven_in_song_after_hops = hops_in(0.4);
/// A note that ends, with such a pause, shows for so long that the loop is stable.
constexpr int shortest_pause_hops = hops_in(0.015), stable_hops = hops_in(2);
constexpr int longest_note_hops = hops_in(1);
/// A loop repeats itself, over lags at which a whistle has wandered off.
constexpr double repeat_window_s = 0.02, shortest_repeat_s = 0.02, longest_repeat_s = 0.04;
constexpr double repeat_likeness = 0.98;
/// And the limiter holds its level, where even a canary's steadiest whistle swells and sinks.
constexpr int level_after_hops = hops_in(0.03);
constexpr float level_tolerance = 0.01F;

/// The loop's delay, and the room's ringing.
constexpr int longest_silencing_hops = hops_in(0.25);
constexpr float collapse = 0.25F;

}  // namespace

HowlDetector::HowlDetector(double rate)
    : rate_(rate),
      history_(static_cast<std::size_t>((repeat_window_s + longest_repeat_s) * rate) + 4) {}

std::optional<HowlStage> HowlDetector::check(double full_level) {
  const float peak = std::exchange(peak_, 0);
  if (silenced_hops_ >= 0) return verify(peak);
  if (full_level == 0) {
    full_hops_ = overdriven_hops_ = pressure_ = 0;
    return std::nullopt;
  }

  stable_hops_left_ = full_level < 0.99 * stable_level_ ? 0 : std::max(stable_hops_left_ - 1, 0);
  const float ended = follow_note(peak);
  if (doubted_peak_ > 0 && ended > doubted_peak_ / 2) {
    doubted_peak_ = 0;
    may_lift_ = false;
    stable_level_ = 0;
    stable_hops_left_ = stable_hops;
    return HowlStage::lifted;
  }
  if (ended > collapse * std::min(full_level, 1.0)) {
    may_lift_ = true;
    stable_level_ = full_level;
    stable_hops_left_ = stable_hops;
  }

  const bool clips = peak >= clipping_level;
  const bool is_full = clips || peak >= nearly_full * full_level;
  full_hops_ = is_full ? full_hops_ % (1 << 20) + 1 : 0;
  overdriven_hops_ = clips || peak >= overdrive * full_level
                         ? std::min(overdriven_hops_ + 1, overdriven_in_song_after_hops)
                         : 0;
  if (std::abs(peak - level_) > level_tolerance * level_) {
    level_ = peak;
    level_hops_ = 0;
  }
  level_hops_ = std::min(level_hops_ + 1, level_after_hops);
  pressure_ = std::clamp(pressure_ + (is_full ? 1 : -2), 0, longest_note_hops);
  is_dismissed_ = is_dismissed_ && is_full;
  if (is_dismissed_) return std::nullopt;
  is_certain_ = pressure_ == longest_note_hops || repeats_itself();
  const int longest_overdrive =
      stable_hops_left_ > 0 ? overdriven_in_song_after_hops : overdriven_after_hops;
  if (!is_certain_ && overdriven_hops_ < longest_overdrive) return std::nullopt;
  silenced_hops_ = quiet_hops_ = 0;
  suspect_peak_ = peak;
  return HowlStage::suspected;
}

float HowlDetector::follow_note(float peak) {
  note_peak_ = std::max(note_peak_, peak);
  pause_hops_ = peak < collapse * note_peak_ ? pause_hops_ + 1 : 0;
  return pause_hops_ == shortest_pause_hops ? std::exchange(note_peak_, 0) : 0;
}

bool HowlDetector::repeats_itself() const {
  // The search is dear, so it is made at every third hop.
  if (full_hops_ < even_after_hops || level_hops_ < level_after_hops || full_hops_ % 3 != 0)
    return false;
  const auto frames = [this](double seconds) { return static_cast<std::size_t>(seconds * rate_); };
  return history_
             .best_match(frames(repeat_window_s), frames(shortest_repeat_s),
                         frames(longest_repeat_s))
             .likeness >= repeat_likeness;
}

std::optional<HowlStage> HowlDetector::verify(float peak) {
  quiet_hops_ = peak < collapse * suspect_peak_ ? quiet_hops_ + 1 : 0;
  const bool stopped = quiet_hops_ == 2;
  if (!stopped && ++silenced_hops_ < longest_silencing_hops) return std::nullopt;
  silenced_hops_ = -1;
  full_hops_ = overdriven_hops_ = pressure_ = 0;
  is_dismissed_ = !stopped;
  note_peak_ = 0;
  stable_hops_left_ = 0;
  if (stopped) doubted_peak_ = may_lift_ && !is_certain_ ? suspect_peak_ : 0;
  return stopped ? HowlStage::confirmed : HowlStage::dismissed;
}

}  // namespace syrinx
