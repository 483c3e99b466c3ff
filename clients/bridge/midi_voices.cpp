#include "clients/bridge/midi_voices.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "protocol/requests.hpp"

namespace syrinx {
namespace {

enum MidiStatus : std::uint8_t {
  note_off = 0x80,
  note_on = 0x90,
  key_pressure = 0xA0,
  control_change = 0xB0,
  channel_pressure = 0xD0,
  pitch_bend = 0xE0
};
enum MidiController : std::uint8_t {
  breath = 2,
  data_entry = 6,
  volume = 7,
  expression = 11,
  data_entry_fine = 38,
  pedal = 64,
  unregistered_parameter_fine = 98,
  unregistered_parameter = 99,
  registered_parameter_fine = 100,
  registered_parameter = 101,
  all_sound_off = 120,
  reset_all_controllers = 121,
  local_control = 122,
  mono_on = 126,
  poly_on = 127
};

}  // namespace

MidiVoices::MidiVoices(const std::string& prefix, std::size_t count, float bend_semitones) {
  for (MidiChannel& channel : channels_) channel.bend_semitones = bend_semitones;
  for (std::size_t number = 1; number <= count; ++number)
    check_voice_name(voices_.emplace_back(PooledVoice{fmt::format("{}-{}", prefix, number)}).name);
}

std::vector<Message> MidiVoices::take(std::span<const std::uint8_t> midi) {
  if (midi.size() < 2) return {};
  const auto channel = static_cast<std::uint8_t>(midi[0] & 0x0FU);
  const auto first = static_cast<std::uint8_t>(midi[1] & 0x7FU);
  const auto last = static_cast<std::uint8_t>(midi.back() & 0x7FU);
  const unsigned status =
      (midi[0] & 0xF0U) == note_on && last == 0 ? unsigned{note_off} : midi[0] & 0xF0U;
  if (midi.size() != (status == channel_pressure ? 2 : 3)) return {};
  if (status == note_on) {
    PooledVoice& voice = voice_for(channel, first);
    voice = {voice.name, channel, first, static_cast<float>(last), 0, true, true, ++notes_};
    return {note_of(voice)};
  }
  if (status == pitch_bend)
    channels_[channel].controllers.bend = static_cast<float>(128 * last + first - 8192) / 8192;
  const bool is_for_key = status == note_off || status == key_pressure;
  const bool is_for_all = status == pitch_bend || status == channel_pressure ||
                          (status == control_change && control(channel, first, last));
  std::vector<Message> messages;
  for (PooledVoice& voice : voices_) {
    const bool is_meant = is_for_all || (is_for_key && voice.key == first);
    if (!voice.sounds || voice.channel != channel || !is_meant) continue;
    voice.is_down = voice.is_down && status != note_off;
    if (status == key_pressure || status == channel_pressure)
      voice.aftertouch = static_cast<float>(last) / 127;
    voice.sounds = voice.is_down || (channels_[channel].controllers.pedal && !voice.is_cut);
    if (!voice.sounds) voice.changed = ++notes_;
    messages.push_back(note_of(voice));
  }
  return messages;
}

/// That key's own, or the one that has been free longest, or else the oldest note's.
MidiVoices::PooledVoice& MidiVoices::voice_for(std::uint8_t channel, std::uint8_t key) {
  return *std::ranges::min_element(voices_, {}, [&](const PooledVoice& voice) {
    const bool has_key = voice.sounds && voice.channel == channel &&
                         (voice.key == key || channels_[channel].is_mono);
    return std::tuple{!has_key, voice.sounds, voice.changed};
  });
}

bool MidiVoices::control(std::uint8_t channel, std::uint8_t controller, std::uint8_t value) {
  MidiChannel& own = channels_[channel];
  MidiChannel::Controllers& controllers = own.controllers;
  const float share = static_cast<float>(value) / 127;
  const bool sets_bend_range = controllers.parameter == std::array<std::uint8_t, 2>{0, 0};
  switch (controller) {
    case breath:
      controllers.breath = share;
      return true;
    case volume:
      own.volume = share;
      return true;
    case expression:
      controllers.expression = share;
      return true;
    case pedal:
      controllers.pedal = value >= 64;
      return true;
    case registered_parameter:
    case registered_parameter_fine:
      controllers.parameter[registered_parameter - controller] = value;
      return false;
    case unregistered_parameter:
    case unregistered_parameter_fine:
      controllers.parameter = MidiChannel::Controllers{}.parameter;
      return false;
    case data_entry:
      if (sets_bend_range) own.bend_semitones = value;
      return sets_bend_range;
    case data_entry_fine:
      if (sets_bend_range)
        own.bend_semitones = std::floor(own.bend_semitones) + std::min<float>(value, 99) / 100;
      return sets_bend_range;
    default:
      if (controller < all_sound_off || controller == local_control) return false;
      change_mode(channel, controller);
      return true;
  }
}

/// All Notes Off, and each change of mode, lifts the keys and leaves the pedal as it is.
void MidiVoices::change_mode(std::uint8_t channel, std::uint8_t controller) {
  MidiChannel& own = channels_[channel];
  if (controller == reset_all_controllers) own.controllers = {};
  if (controller == mono_on || controller == poly_on) own.is_mono = controller == mono_on;
  for (PooledVoice& voice : voices_) {
    if (voice.channel != channel) continue;
    if (controller == reset_all_controllers)
      voice.aftertouch = 0;
    else
      voice.is_down = false;
    if (controller == all_sound_off) voice.is_cut = true;
  }
}

Message MidiVoices::note_of(const PooledVoice& voice) const {
  const MidiChannel& channel = channels_[voice.channel];
  const float number =
      static_cast<float>(voice.key) + channel.bend_semitones * channel.controllers.bend;
  const float velocity = channel.volume * channel.controllers.expression *
                         channel.controllers.breath *
                         std::lerp(voice.velocity, 127.0F, voice.aftertouch);
  return {voice_address(voice.name, "note"),
          {std::clamp(number, 0.0F, 127.0F), voice.sounds ? velocity : 0}};
}

std::vector<Message> MidiVoices::renewals() const {
  std::vector<Message> messages;
  for (const PooledVoice& voice : voices_) {
    if (voice.sounds) messages.push_back(note_of(voice));
  }
  return messages;
}

std::vector<Message> MidiVoices::end_all() {
  std::vector<Message> messages;
  for (PooledVoice& voice : voices_) {
    if (std::exchange(voice.sounds, false)) messages.push_back(note_of(voice));
  }
  for (MidiChannel& channel : channels_) channel.controllers = {};
  return messages;
}

}  // namespace syrinx
