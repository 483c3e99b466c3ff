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
  pedal = 64,
  all_sound_off = 120,
  all_notes_off = 123
};

}  // namespace

MidiVoices::MidiVoices(const std::string& prefix, std::size_t count, float bend_semitones)
    : bend_semitones_(bend_semitones) {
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
    channels_[channel].bend = static_cast<float>(128 * last + first - 8192) / 8192;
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
    voice.sounds = voice.is_down || channels_[channel].pedal;
    if (!voice.sounds) voice.changed = ++notes_;
    messages.push_back(note_of(voice));
  }
  return messages;
}

/// That key's own, or the one that has been free longest, or else the oldest note's.
MidiVoices::PooledVoice& MidiVoices::voice_for(std::uint8_t channel, std::uint8_t key) {
  return *std::ranges::min_element(voices_, {}, [&](const PooledVoice& voice) {
    const bool has_key = voice.sounds && voice.channel == channel && voice.key == key;
    return std::tuple{!has_key, voice.sounds, voice.changed};
  });
}

bool MidiVoices::control(std::uint8_t channel, std::uint8_t controller, std::uint8_t value) {
  MidiChannel& own = channels_[channel];
  if (controller == breath) own.breath = static_cast<float>(value) / 127;
  if (controller == pedal) own.pedal = value >= 64;
  if (controller != all_sound_off && controller != all_notes_off)
    return controller == breath || controller == pedal;
  own.pedal = false;
  for (PooledVoice& voice : voices_) voice.is_down = voice.is_down && voice.channel != channel;
  return true;
}

Message MidiVoices::note_of(const PooledVoice& voice) const {
  const MidiChannel& channel = channels_[voice.channel];
  const float number = static_cast<float>(voice.key) + bend_semitones_ * channel.bend;
  const float velocity = channel.breath * std::lerp(voice.velocity, 127.0F, voice.aftertouch);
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
  return messages;
}

}  // namespace syrinx
