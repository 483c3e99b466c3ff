#include "analysis/calibrate/voice_trial.hpp"

#include <algorithm>
#include <cmath>

namespace syrinx {
namespace {

/// A pause is where the song is near its background, and has no syllable within reach.
double share_of_pauses_sung(const Analysis& song, const Analysis& copy) {
  constexpr std::int64_t reach_ms = 10;
  constexpr std::int64_t fewest_ms = 20;
  constexpr float audible = 1e-5F;  // Of the copy's full power.
  std::vector<bool> near_song(song.ms());
  for (const Span sound : song.sounds)
    std::fill(near_song.begin() + std::max<std::int64_t>(sound.first_ms - reach_ms, 0),
              near_song.begin() + std::min(sound.last_ms + reach_ms, song.ms()), true);
  double pauses = 0;
  double sung = 0;
  for (std::int64_t ms = 0; ms < std::min(song.ms(), copy.ms()); ++ms) {
    pauses += near_song[ms] ? 0 : 1;
    sung += !near_song[ms] && copy.envelope[ms] > audible * copy.loud ? 1 : 0;
  }
  return pauses < fewest_ms ? 0 : sung / pauses;
}

}  // namespace

VoiceTrial try_voice(const RigRecording& recording, const Analysis& song,
                     const VoiceSettings& voice,
                     const std::function<bool(std::int64_t ms)>& is_fitted) {
  const auto is_held_out = [&](std::int64_t ms) { return !is_fitted(ms); };
  RigCopy whole(recording, recording.layout(), voice);
  Analysis copy = analyse_noiseless(whole);
  VoiceTrial trial{compare(song, copy, is_fitted),
                   compare(song, copy, is_held_out),
                   share_of_pauses_sung(song, copy),
                   {}};

  std::vector<Channel> channels = recording.layout().channels();
  std::ranges::replace_if(
      channels, [](Channel channel) { return std::ranges::count(emg_channels, channel) == 0; },
      Channel::skipped);
  if (std::ranges::count(channels, Channel::skipped) == std::ssize(channels) ||
      trial.held_out.frames == 0)
    return trial;
  RigCopy alone(recording, Layout(channels), voice);
  copy = {};
  copy.envelope = smoothed(powers_of(alone));
  const double r = compare(song, copy, is_held_out).envelope_r;
  trial.emg_alone_r = std::isfinite(r) ? r : 0;
  return trial;
}

}  // namespace syrinx
