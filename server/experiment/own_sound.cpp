#include "server/experiment/own_sound.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "server/dsp/frames.hpp"

namespace syrinx {
namespace {

constexpr double microphone_rumble_hz = 300;

// These are ratios of power. A room passes some frequencies better than others, so an echo can be
// louder than is expected.
constexpr float level_margin = 2.8F, onset_margin = 10, least_rise = 3;
/// Of the bird's usual power: −18 dB.
constexpr float least_masking_share = 1.0F / 63;
/// Reflections begin at this share of an echo. Each hop takes off 0.5 dB, or as little as 0.1 dB
/// if the microphone shows that the room rings for longer.
constexpr float reflected_share = 0.5F, usual_decay = 0.89F, slowest_decay = 0.977F;

/// A copy that comes back later than this can pass for a syllable of its own.
constexpr double shortest_mimicry_ms = 25;

constexpr float bird_memory_hops = 1000;

}  // namespace

OwnSound::OwnSound(double rate)
    : hop_ms_(1000 * static_cast<double>(frames_in_ms(1, rate)) / rate),
      hop_frames_(frames_in_ms(1, rate)),
      rumble_(microphone_rumble_hz, rate) {}

void OwnSound::restart() {
  played_ = {};
  played_sums_ = heard_sums_ = {};
  playing_ = {};
  tail_ = {};
  overlay_ = {};
  frames_in_hop_ = 0;
  has_microphone_ = false;
  since_noise_ms_ = since_song_ms_ = INFINITY;
}

void OwnSound::follow(const Playing& playing, bool bird_sings) {
  playing_ = playing;
  bird_sings_ = bird_sings;
}

void OwnSound::add(std::span<const float> played, std::span<const float> heard) {
  Highpass rumble = rumble_;  // As copies, these stay in registers.
  for (std::size_t i = 0; i < played.size();) {
    const std::size_t end = std::min(played.size(), i + hop_frames_ - frames_in_hop_);
    frames_in_hop_ += end - i;
    float played_sum = played_sums_[0];
    float heard_sum = heard_sums_[0];
    for (; i < end; ++i) {
      const auto sound = static_cast<float>(rumble(heard[i]));
      played_sum += played[i] * played[i];
      heard_sum += sound * sound;
    }
    played_sums_[0] = played_sum;
    heard_sums_[0] = heard_sum;
    if (frames_in_hop_ == hop_frames_) end_hop();
  }
  rumble_ = rumble;
}

void OwnSound::end_hop() {
  frames_in_hop_ = 0;
  const auto take_mean = [this](std::array<float, smoothing_hops>& sums) {
    const float sum = std::accumulate(sums.begin(), sums.end(), 0.0F);
    std::ranges::copy_backward(sums.begin(), sums.end() - 1, sums.end());
    sums[0] = 0;
    return sum / static_cast<float>(smoothing_hops * hop_frames_);
  };
  std::ranges::copy_backward(heard_.begin(), heard_.end() - 1, heard_.end());
  heard_[0] = take_mean(heard_sums_);
  has_microphone_ = has_microphone_ || heard_[0] > 0;
  if (bird_sings_) {
    bird_hops_ = std::min(bird_hops_ + 1, bird_memory_hops);
    bird_power_ += (heard_[0] - bird_power_) / bird_hops_;
  }

  const float own = take_mean(played_sums_);
  const auto started = static_cast<float>(playing_.started_peak * playing_.started_peak / 2);
  const bool is_late = playing_.late_ms + loop_.value_or(Loop{}).ms >= shortest_mimicry_ms;
  const bool is_song = playing_.stimulus || (is_late && !playing_.noise);
  played_[++hops_ % kept_hops] = {
      own + started, (is_song || playing_.noise || playing_.shifts ? own : 0) + started,
      (is_song ? own : 0) + started};
  since_noise_ms_ = playing_.noise ? 0 : since_noise_ms_ + hop_ms_;
  since_song_ms_ = playing_.stimulus || started > 1e-8F ? 0 : since_song_ms_ + hop_ms_;

  overlay_ = {};
  if (!has_microphone_) return;
  if (!loop_)
    judge_by_time();
  else if (loop_->power_gain > 0)
    expect(*loop_);
}

/// Noise is seldom taken for a syllable, and its loop is soon measured.
void OwnSound::judge_by_time() {
  if (since_song_ms_ <= longest_loop_ms) overlay_ = {true, true, true, true, true, true, true};
  overlay_.masks = overlay_.masks || since_noise_ms_ <= presumed_loop_ms;
}

void OwnSound::expect(const Loop& loop) {
  const auto age_at = [this](double ms) {
    return static_cast<std::size_t>(std::clamp(ms / hop_ms_, 0.0, kept_hops - 1.0));
  };
  const float heard = heard_[0];
  const bool rings = heard < onset_margin * tail_.all;
  const float decay =
      rings ? std::clamp(heard / tail_.all, usual_decay, slowest_decay) : usual_decay;
  Powers echo;
  for (float Powers::* const part : {&Powers::all, &Powers::masking, &Powers::song}) {
    float most = 0;
    for (std::size_t age = age_at(loop.ms - loop.slack_ms - 2);
         age <= age_at(loop.ms + loop.slack_ms + 2); ++age)
      most = std::max(most, played_[(hops_ - age) % kept_hops].*part);
    const float arriving = static_cast<float>(loop.power_gain) * most;
    tail_.*part = std::max(decay * tail_.*part, reflected_share * arriving);
    echo.*part = std::max(arriving, tail_.*part);
  }

  const float least_masking = std::max(least_masking_share * bird_power_, 1e-12F);
  overlay_.masks = echo.masking > least_masking;
  overlay_.masks_as_song = echo.song > least_masking;
  overlay_.drowns = overlay_.masks && onset_margin * echo.masking > bird_power_;
  overlay_.explains_level = heard < level_margin * echo.all;
  overlay_.explains_onset = heard < onset_margin * echo.all;
  overlay_.explains_song =
      heard < (overlay_.masks_as_song ? level_margin : onset_margin) * echo.song;
  overlay_.uncovers =
      heard < 4 * onset_margin * echo.all && heard < least_rise * std::ranges::min(heard_);
}

}  // namespace syrinx
