#include "server/experiment/trial_event.hpp"

#include <fmt/core.h>

namespace syrinx {
namespace {

bool is_silent(const Alteration& voice, const Playback& playback) {
  constexpr double silent_db = -120;
  const bool direct_is_silent = voice.direct == 0 || direct_gain(voice) == 0;
  const bool model_is_silent = voice.direct == 1 || ((voice.mute_left == 1 || !playback.sides[0]) &&
                                                     (voice.mute_right == 1 || !playback.sides[1]));
  return voice.gain_db <= silent_db || (direct_is_silent && model_is_silent);
}

/// To mute a side that does not sing changes nothing.
Alteration on_singing_sides(Alteration voice, const Playback& playback) {
  if (voice.direct > 0) return voice;
  if (!playback.sides[0]) voice.mute_left = 0;
  if (!playback.sides[1]) voice.mute_right = 0;
  return voice;
}

}  // namespace

std::string_view reason_for(Unheard unheard) {
  constexpr std::array<std::string_view, 4> reasons{
      "", "the voice's mute leaves the alteration unheard",
      "the voice has output = none and no listener",
      "the daemon has no sound card, or has lost it, and the voice has no listener"};
  return reasons[static_cast<std::size_t>(unheard)];
}

std::optional<double> event::Rendition::measure(Feature which) const {
  if (which == Feature::duration) return sung_ms;
  if (which == Feature::level) return level_db;
  if (which == Feature::interval) return interval_ms;
  return hz > 0 && !masked ? std::optional(hz) : std::nullopt;
}

void event::Trial::play_on(const Playback& playback) {
  const Alteration before = within_range(playback.own);
  const Alteration after = applied = within_range(playback.own + added);
  applied.gain_db -= playback.howl_cut_db;

  const bool adds_sound = after.mask_rms > before.mask_rms || stimulus;
  const bool changes_voice =
      on_singing_sides(after, playback) != on_singing_sides(before, playback) &&
      !(is_silent(before, playback) && is_silent(after, playback));
  if (adds_sound || changes_voice)
    unheard = playback.outlet;
  else if (after != before)
    unheard = Unheard::muted;
  is_hit = acts() && (((adds_sound || changes_voice) && unheard == Unheard::no) ||
                      playback.starts_heard_voice);
  if (is_hit) unheard = Unheard::no;
}

std::string event::PlayedStimulus::copy() const {
  return fmt::format("stimuli/{}-{}{}.wav", sha256, rate, reversed ? "-reversed" : "");
}

event::PlayedStimulus as_played(const Stimulus& stimulus) {
  return {stimulus.file->name, stimulus.file->sha256,
          stimulus.rate,       stimulus.samples ? std::ssize(*stimulus.samples) : 0,
          stimulus.gain,       stimulus.reversed};
}

}  // namespace syrinx
