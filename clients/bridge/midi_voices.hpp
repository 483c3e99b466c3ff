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
  /// For a keyboard that has gone: it can no longer lift its pedal, either.
  std::vector<Message> end_all();

 private:
  struct MidiChannel {
    /// What Reset All Controllers puts back.
    struct Controllers {
      float bend = 0;                    ///< From −1 to 1.
      float breath = 1, expression = 1;  ///< Each scales the velocity.
      bool pedal = false;
      std::array<std::uint8_t, 2> parameter{127, 127};  ///< The one that data entry sets, or none.
    };

    Controllers controllers;
    float volume = 1;
    float bend_semitones = 0;
    bool is_mono = false;
  };
  struct PooledVoice {
    std::string name;
    std::uint8_t channel = 0, key = 0;
    float velocity = 0;
    float aftertouch = 0;  ///< From 0 to 1, which raises the velocity to 127.
    bool sounds = false, is_down = false;
    std::uint64_t changed = 0;  ///< When it last began or ended, in notes.
    bool is_cut = false;        ///< Not even the pedal holds it.
  };

  PooledVoice& voice_for(std::uint8_t channel, std::uint8_t key);
  /// Whether its voices are to follow.
  bool control(std::uint8_t channel, std::uint8_t controller, std::uint8_t value);
  void change_mode(std::uint8_t channel, std::uint8_t controller);
  [[nodiscard]] Message note_of(const PooledVoice& voice) const;

  std::vector<PooledVoice> voices_;
  std::array<MidiChannel, 16> channels_{};
  std::uint64_t notes_ = 0;
};

}  // namespace syrinx
