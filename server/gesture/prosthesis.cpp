#include "server/gesture/prosthesis.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/filters.hpp"

namespace syrinx {
namespace {

constexpr double error_tau_s = 0.015;
/// No two renditions have quite one tempo. The place moves this much faster or slower towards one
/// that has been clearly better.
constexpr double greatest_stretch = 0.2;
constexpr double clearly_better = 0.7;

}  // namespace

Gesture Prosthesis::operator()(const Motif& motif, double pressure, double threshold) {
  means_.add(pressure, [&](double mean) {
    past_[heard_ms_++ % past_.size()] = static_cast<float>(mean);
    if (place_ms_)
      follow(motif, mean);
    else
      listen(motif, threshold);
  });

  if (place_ms_) {
    const double frame = (*place_ms_ + means_.summed_ms()) / 1000 * motif.gesture_rate;
    gesture_ = motif.gestures[std::min(static_cast<std::size_t>(frame), motif.gestures.size() - 1)];
    return gesture_;
  }
  for (std::size_t source = 0; source < source_count; ++source) {
    gesture_[control::alpha(source)] = resting_alpha;
    gesture_[control::gain(source)] = 0;
  }
  return gesture_;
}

/// It starts one millisecond after the best match, which is the soonest that can be known.
void Prosthesis::listen(const Motif& motif, double threshold) {
  const Match match = match_opening(motif, threshold);
  if (match_.r < motif.start_r || match.r >= match_.r) {
    match_ = match;
    return;
  }
  place_ms_ = static_cast<double>(motif.opening_ms + 1);
  errors_ = {};
}

Prosthesis::Match Prosthesis::match_opening(const Motif& motif, double threshold) const {
  const std::size_t size = motif.opening_ms;
  if (heard_ms_ < size) return {};
  const auto live = [&](std::size_t ms) -> double {
    return past_[(heard_ms_ - size + ms) % past_.size()];
  };
  double mean_live = 0;
  double mean_own = 0;
  bool pressed = false;
  for (std::size_t ms = 0; ms < size; ++ms) {
    mean_live += live(ms) / static_cast<double>(size);
    mean_own += motif.pressure[ms] / static_cast<double>(size);
    pressed = pressed || live(ms) > threshold;
  }
  double of_live = 0;
  double of_own = 0;
  double of_both = 0;
  for (std::size_t ms = 0; ms < size; ++ms) {
    of_live += (live(ms) - mean_live) * (live(ms) - mean_live);
    of_own += (motif.pressure[ms] - mean_own) * (motif.pressure[ms] - mean_own);
    of_both += (live(ms) - mean_live) * (motif.pressure[ms] - mean_own);
  }
  if (!pressed || of_both <= 0) return {};
  const double scale = std::sqrt(of_live / of_own);
  return {of_both / std::sqrt(of_live * of_own), scale, mean_live - scale * mean_own,
          std::sqrt(of_live / static_cast<double>(size))};
}

void Prosthesis::follow(const Motif& motif, double pressure) {
  double place_ms = place_ms_.value_or(0);
  const double step = smoothing_step(error_tau_s, 1000);
  for (std::size_t i = 0; i < errors_.size(); ++i) {
    const double own = value_at(motif.pressure, place_ms + static_cast<double>(i) - reach_ms);
    const double error = (pressure - (match_.scale * own + match_.offset)) / match_.deviation;
    errors_[i] += step * (error * error - errors_[i]);
  }
  const auto* best = std::ranges::min_element(errors_);
  if (*best < clearly_better * errors_[reach_ms])
    place_ms += best < &errors_[reach_ms] ? -greatest_stretch : greatest_stretch;
  place_ms_ = ++place_ms;
  if (*best < motif.tolerance * motif.tolerance &&
      place_ms < static_cast<double>(motif.pressure.size()))
    return;
  place_ms_.reset();
  match_ = {};
}

}  // namespace syrinx
