// Shares a keyboard's notes among a pool of voices: MIDI messages in, `note` messages out.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "protocol/osc.hpp"

namespace syrinx {

class MidiVoices {
 public:
  /// They are named PREFIX-1, PREFIX-2 and so on.
  MidiVoices(const std::string& prefix, std::size_t count, float bend_semitones);

  /// One whole message. What it does not know is passed over.
  std::vector<Message> take(std::span<const std::uint8_t> midi);
  /// Every note that sounds, since the daemon lets go of one after `hold_s`.
  [[nodiscard]] std::vector<Message> renewals() const;
  std::vector<Message> end_all();

 private:
  struct MidiChannel {
    float bend = 0;    ///< From −1 to 1.
    float breath = 1;  ///< Scales the velocity.
    bool pedal = false;
  };
  struct PooledVoice {
    std::string name;
    std::uint8_t channel = 0, key = 0;
    float velocity = 0;
    float aftertouch = 0;  ///< From 0 to 1, which raises the velocity to 127.
    bool sounds = false, is_down = false;
    std::uint64_t changed = 0;  ///< When it last began or ended, in notes.
  };

  PooledVoice& voice_for(std::uint8_t channel, std::uint8_t key);
  /// Whether its voices are to follow.
  bool control(std::uint8_t channel, std::uint8_t controller, std::uint8_t value);
  [[nodiscard]] Message note_of(const PooledVoice& voice) const;

  std::vector<PooledVoice> voices_;
  std::array<MidiChannel, 16> channels_{};
  float bend_semitones_;
  std::uint64_t notes_ = 0;
};

}  // namespace syrinx
