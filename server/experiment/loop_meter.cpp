#include "server/experiment/loop_meter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "server/dsp/decibels.hpp"
#include "server/dsp/frames.hpp"
#include "server/dsp/quad.hpp"
#include "server/dsp/sample_history.hpp"
#include "server/experiment/echo.hpp"

namespace syrinx {
namespace {

constexpr double kept_ms = 2500;
/// The loudest stretch of this length is taken, from at most `longest_search_ms`.
constexpr double noise_stretch_ms = 85, stimulus_stretch_ms = 400, longest_search_ms = 1000;
constexpr double shortest_stretch_ms = 3, shortest_loop_ms = 0.5;
constexpr std::size_t most_searches = 256;

/// Correlations of a stimulus with the microphone: over the one it is there, and under the other it
/// is not.
constexpr double resembles = 0.6, differs = 0.25;
constexpr double resemblance_slack_ms = 15;
/// The cage's reflections of the bird come within this, and so look like an echo of a plain copy.
constexpr double longest_reflection_ms = 20;

double mean_square(std::span<const float> sound) {
  return dot(sound, sound) / static_cast<double>(sound.size());
}

bool is_white(std::span<const float> sound) {
  const auto correlation = [&](std::size_t lag) {
    return std::abs(dot(sound.subspan(lag), sound.first(sound.size() - lag))) / dot(sound, sound);
  };
  return correlation(1) + correlation(2) < 0.3F;
}

}  // namespace

Frame LoopMeter::frames(double ms) const { return frames_in_ms(ms, rate_); }

void LoopMeter::add(Frame first, std::span<const float> pairs) {
  if (played_.empty()) {
    played_ = heard_ = std::vector<float>(std::bit_ceil(static_cast<std::size_t>(frames(kept_ms))));
    next_try_ = first + frames(longest_loop_ms + noise_stretch_ms);
  }
  const std::size_t mask = played_.size() - 1;
  for (now_ = std::max(now_, first - std::ssize(played_)); now_ < first; ++now_)
    played_[now_ & mask] = heard_[now_ & mask] = 0;
  for (now_ = first; !pairs.empty();) {
    const std::size_t place = now_ & mask;
    const std::size_t count = std::min(pairs.size() / 2, played_.size() - place);
    for (std::size_t i = 0; i < count; ++i) {
      played_[place + i] = pairs[2 * i];
      heard_[place + i] = pairs[2 * i + 1];
    }
    now_ += static_cast<Frame>(count);
    if (peak_of(std::span(played_).subspan(place, count)) > 0) played_until_ = now_;
    pairs = pairs.subspan(2 * count);
  }
  if (now_ < next_try_) return;
  next_try_ = now_ + frames(longest_search_ms);
  const Frame last = now_ - frames(longest_loop_ms);
  plan({last - frames(longest_search_ms), last, frames(longest_loop_ms), Sound::unknown});
}

void LoopMeter::add(Frame at, const event::Trial& trial) {
  if (trial.applied.delay_ms >= longest_reflection_ms || trial.applied.shift_cents != 0)
    altered_until_ = at + frames(3 * longest_search_ms);
  if (!trial.is_hit || (!trial.stimulus && trial.added.mask_rms == 0)) return;
  const Frame length = trial.stimulus ? std::min(trial.stimulus->frames, frames(longest_search_ms))
                                      : frames(noise_stretch_ms);
  const Search search{at, at + length, frames(longest_loop_ms),
                      trial.stimulus ? Sound::stimulus : Sound::noise, trial.trial};
  plan(search);
  next_try_ = search.due() + frames(longest_search_ms);
  if (trial.stimulus || loop_) return;
  // The first noise is looked for as it comes, since it may be keeping its own trial going.
  for (const double lag_ms : {15, 35, 75, 150})
    plan({at, at + frames(15), frames(lag_ms), Sound::noise});
}

void LoopMeter::end_trial(Frame at) {
  for (Search& search : searches_) {
    if (search.sound != Sound::noise || search.last <= at) continue;
    search.longest_lag += search.last - at;
    search.last = at;
  }
}

void LoopMeter::plan(const Search& search) {
  searches_.insert(std::ranges::upper_bound(searches_, search.due(), {}, &Search::due), search);
  if (searches_.size() > most_searches) searches_.pop_front();
}

std::optional<LoopMeter::Reading> LoopMeter::next() {
  while (!played_.empty() && !searches_.empty() && searches_.front().due() <= now_) {
    const Search search = searches_.front();
    searches_.pop_front();
    if (search.first < now_ - std::ssize(played_) || search.first >= played_until_) continue;
    Stretch stretch = loudest_stretch(search);
    if (std::ssize(stretch.played) < frames(shortest_stretch_ms)) continue;
    Reading reading{search.due()};
    if (search.trial > 0) reading.trial = {search.trial};
    const std::optional<Loop> before = loop_;
    measure(search, stretch, reading);
    if (loop_ != before) reading.loop = loop_;
    reading.played_at = stretch.first;
    reading.played = std::move(stretch.played);
    return reading;
  }
  return std::nullopt;
}

std::vector<float> LoopMeter::part_of(const std::vector<float>& ring, Frame first,
                                      Frame last) const {
  std::vector<float> part(last - first);
  for (Frame frame = first; frame < std::min(last, now_); ++frame)
    part[frame - first] = ring[frame & (ring.size() - 1)];
  return part;
}

LoopMeter::Stretch LoopMeter::loudest_stretch(const Search& search) const {
  const std::vector<float> all = part_of(played_, search.first, search.last);
  const std::size_t length = std::min<std::size_t>(
      all.size(), frames(search.sound == Sound::stimulus ? stimulus_stretch_ms : noise_stretch_ms));
  std::span<const float> best;
  float most = 0;
  for (std::size_t first = 0; first + length <= all.size(); first += length / 4 + 1) {
    const std::span part = std::span(all).subspan(first, length);
    if (const float energy = dot(part, part); energy > most) {
      most = energy;
      best = part;
    }
  }
  if (most < 1e-10F) return {};
  const Frame first = search.first + (best.data() - all.data());
  return {first,
          {best.begin(), best.end()},
          part_of(heard_, first, first + std::ssize(best) + search.longest_lag)};
}

void LoopMeter::measure(const Search& search, const Stretch& stretch, Reading& reading) {
  const bool is_noise = search.sound == Sound::noise || is_white(stretch.played);
  std::optional<Echo> echo = find_echo(stretch.played, stretch.heard);
  // No loop is so short: it is the bird that was copied, or the song that a stimulus was cut from.
  if (echo && std::cmp_less(echo->lag, frames(shortest_loop_ms))) echo.reset();
  std::optional<double> power;
  Loop found;
  if (echo) {
    const std::span heard = std::span(stretch.heard).subspan(echo->lag, stretch.played.size());
    power = echo_power(stretch.played, heard);
    // Failing that, from the direct sound, with as much again for its reflections.
    const double direct_gain = dot(heard, stretch.played) / dot(stretch.played, stretch.played);
    found = {1000 * static_cast<double>(echo->lag) / rate_, 0,
             power ? *power / mean_square(stretch.played) : 2 * direct_gain * direct_gain};
  }
  const bool is_stimulus = search.sound == Sound::stimulus;
  const bool is_plain = is_white(stretch.played) || (search.sound != Sound::unknown && power);
  if (!echo || !(is_noise || echo->is_unique) || !(is_plain || is_confirmed(found, search))) {
    if (!echo && search.longest_lag >= frames(longest_loop_ms) && (is_noise || is_stimulus))
      guess(stretch, is_noise);
    if (echo && !echo->is_unique && is_stimulus) guess(stretch, false);
    return;
  }

  loop_ = {found.ms, 0, power || !is_exact_ ? found.power_gain : loop_.value_or(found).power_gain};
  is_exact_ = true;
  if (!reading.trial) return;
  reading.trial->loop_ms = found.ms;
  if (!power) return;
  reading.trial->heard_db = power_db(static_cast<float>(*power));
  reading.trial->gain_db = power_db(static_cast<float>(found.power_gain));
}

/// A copy or a stimulus is like the bird, so a faint echo of one must be found twice at one lag.
bool LoopMeter::is_confirmed(const Loop& loop, const Search& search) {
  constexpr double same_ms = 0.2;
  constexpr double most_gain = 0.5;
  const bool may_be_reflection = loop.ms < longest_reflection_ms && search.due() > altered_until_;
  if (search.sound == Sound::unknown && (loop.power_gain > most_gain || may_be_reflection))
    return false;
  return std::abs(std::exchange(unconfirmed_ms_, loop.ms).value_or(INFINITY) - loop.ms) < same_ms;
}

/// A loop that was once found is kept, in case its loudspeaker comes back.
void LoopMeter::guess(const Stretch& stretch, bool is_noise) {
  constexpr int absences_to_forget = 3;
  if (is_exact_) return;
  const Resemblance closest =
      is_noise ? Resemblance{} : closest_resemblance(stretch.played, stretch.heard);
  if (closest.correlation > resembles) {
    const double first_ms = 1000 * static_cast<double>(closest.first_lag) / rate_;
    const double last_ms = 1000 * static_cast<double>(closest.last_lag) / rate_;
    loop_ = {(first_ms + last_ms) / 2, (last_ms - first_ms) / 2 + resemblance_slack_ms,
             closest.power_gain};
    absences_ = 0;
  }
  if (closest.correlation < differs && (!loop_ || ++absences_ >= absences_to_forget))
    loop_ = Loop{};
}

bool LoopMeter::has_heard(std::span<const float> played, Frame first) const {
  const Frame last = std::min(first + std::ssize(played) + frames(longest_loop_ms), now_);
  if (played_.empty() || first < now_ - std::ssize(played_) ||
      last < first + std::ssize(played) + frames(step_ms))
    return false;
  if (mean_square(part_of(played_, first, last)) > 0) return false;
  return find_echo(played, part_of(heard_, first, last)).has_value();
}

}  // namespace syrinx
